// Keep the reader's place in view in both menus, and close a phone's drawer after a choice.

addEventListener("DOMContentLoaded", () => {
  /**
   * Scroll the menu alone: scrollIntoView would move the page as well.
   * @param {Element | null | undefined} entry
   */
  function reveal(entry) {
    const menu = entry?.closest(".bd-sidebar-primary, .bd-sidebar-secondary");
    if (!entry || !menu) return;
    const [inner, outer] = [entry, menu].map((each) => each.getBoundingClientRect());
    if (inner.top < Math.max(outer.top, 0) || inner.bottom > Math.min(outer.bottom, innerHeight))
      menu.scrollTop += inner.top - outer.top - menu.clientHeight / 3;
  }

  // The introduction's entry is the book's title.
  const current =
    document.querySelector(".bd-sidenav li.current > a") ?? document.querySelector(".logo__title");
  const contents = document.getElementById("pst-page-toc-nav");
  const revealPage = () => reveal(current);
  const revealSection = () => reveal(contents?.querySelector("a.active"));

  // The theme has by now put the list back where it stood on the page before.
  revealPage();
  revealSection();
  if (contents)
    new MutationObserver(revealSection).observe(contents, {
      attributeFilter: ["aria-current"],
      subtree: true,
    });

  for (const drawer of document.querySelectorAll("dialog")) {
    new MutationObserver(() => {
      revealPage();
      revealSection();
    }).observe(drawer, { attributeFilter: ["open"] });
    drawer.addEventListener("click", ({ target }) => {
      if (target instanceof Element && target.closest("a[href]")) drawer.close();
    });
  }
});
