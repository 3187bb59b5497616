// Highlight the words of ?highlight=, and show the passage that the search quoted.
// This runs before MathJax, while the formulas are still text.

(() => {
  const words = new URLSearchParams(location.search).get("highlight");
  const article = document.querySelector("article");
  if (!words || !article) return;

  // Going back to the page should return to where the reader left it, and not to the hit.
  const address = new URL(location.href);
  const parameters = location.search.slice(1).split("&");
  address.search = parameters.filter((each) => !each.startsWith("highlight=")).join("&");
  history.replaceState(history.state, "", address);

  const sections = BookSection.within(article);
  const named = sections.filter(({ anchor }) => `#${anchor}` === location.hash);
  const [hit] = [false, true].flatMap((loose) => {
    const query = new BookQuery(words, loose);
    const found = (location.hash ? named : sections).flatMap((section) => section.find(query));
    return found.map(({ passage }) => ({ query, element: passage.element }));
  });
  const query = hit?.query ?? new BookQuery(words, false);
  for (const passage of sections.flatMap((section) => section.passages)) passage.highlight(query);
  addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    for (const lit of article.querySelectorAll(".highlighted, .found"))
      lit.classList.remove("highlighted", "found");
  });
  if (!hit) return;

  for (const fold of article.querySelectorAll("details")) fold.open ||= fold.contains(hit.element);
  addEventListener("load", async () => {
    // Typesetting moves everything.
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    hit.element.classList.add("found");
    const place = hit.element.querySelector(".highlighted") ?? hit.element;
    place.scrollIntoView({ block: "center", behavior: "instant" });
  });
})();
