// Say so when a table or an equation is wider than the page: a phone hides its scroll bars.

addEventListener("load", () => {
  const article = document.querySelector("article");
  if (!article) return;

  function updateCues() {
    const boxes = "div.math mjx-container, .pst-scrollable-table-container, div.highlight pre";
    for (const box of document.querySelectorAll(`article :is(${boxes})`)) {
      const holder = box.closest("div.math") ?? box;
      const before = holder.previousElementSibling;
      const cue = before?.classList.contains("scroll-cue") ? before : null;
      if (box.scrollWidth <= box.clientWidth + 2) cue?.remove();
      else if (!cue) {
        const markup =
          '<div class="scroll-cue" aria-hidden="true">scroll sideways for more →</div>';
        holder.insertAdjacentHTML("beforebegin", markup);
      }
    }
  }

  // Typesetting, unfolding and turning the phone all change the size of the article.
  new ResizeObserver(() => requestAnimationFrame(updateCues)).observe(article);
});
