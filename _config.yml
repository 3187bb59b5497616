title: Does a third option speed up consensus?
author: The plurality_lib authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, build, dist, plurality_lib, tests, README.md, CHANGELOG.md]

execute:
  execute_notebooks: cache
  allow_errors: false
  stderr_output: error
  timeout: 600

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  home_page_in_navbar: true
  favicon: book/_static/favicon.svg

sphinx:
  extra_extensions:
    - matplotlib.sphinxext.plot_directive
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
  local_extensions:
    book._ext: .
  config:
    html_static_path: [book/_static]
    templates_path: [book/_templates]
    html_css_files: [book.css]
    html_js_files: [menus.js, print.js, scroll-cues.js]
    html_sidebars:
      "**": [navbar-logo.html, search-button-field.html, sbt-sidebar-nav.html, index-link.html]
    html_theme_options:
      # A second search bar would also break the menu button.
      navbar_persistent: []
      # book/_templates/article-header-buttons.html has its own.
      back_to_top_button: false
      use_download_button: false
    # Copy the code of an example, without its prompts and its output.
    copybutton_prompt_text: '>>> |\.\.\.(?: |$)'
    copybutton_prompt_is_regexp: true
    myst_heading_anchors: 3
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
    plot_formats: [[png, 200]]
    plot_html_show_formats: false
    plot_html_show_source_link: false
    autodoc_typehints: none
    autodoc_member_order: bysource
    toc_object_entries_show_parents: hide
    default_role: code
    napoleon_use_ivar: true
