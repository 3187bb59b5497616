// What can be settled only once the book is laid out. On screen its column is as wide as on paper.

const PIXELS_PER_MM = 96 / 25.4;
const [PAGE_WIDTH, PAGE_HEIGHT] = [184 * PIXELS_PER_MM, 249 * PIXELS_PER_MM]; // As in book.css.

/** @param {string} selector */
const all = (selector) => [...document.querySelectorAll(selector)];
/** @param {HTMLAnchorElement} link */
const targetOf = (link) => document.getElementById(link.hash.slice(1));
/** @param {Element} element */
const heightOf = (element) => element.getBoundingClientRect().top + scrollY;

/** Follow each reference with a page number, unless its target is at most a turn of the page away. */
function citePages() {
  const isFar = (link) =>
    link.closest("article") !== targetOf(link).closest("article") ||
    Math.abs(heightOf(link) - heightOf(targetOf(link))) > PAGE_HEIGHT / 2;
  const links = all("article a[href^='#']:not(:has(.page-number))").filter(targetOf);
  for (const link of links.filter(isFar)) {
    const number = `<span class="page-number" data-of="${link.hash.slice(1)}">000</span>`;
    link.insertAdjacentHTML("beforeend", ` <span class="page">[p.&nbsp;${number}]</span>`);
  }
}

/** Keep room for each number's digits, from a generous guess, so that filling it in moves nothing. */
function reserveDigits() {
  const slots = all("article .page-number");
  const guesses = slots.map(({ dataset }) => {
    const target = document.getElementById(dataset.of);
    return Math.ceil(3 + (1.2 * heightOf(target)) / PAGE_HEIGHT);
  });
  slots.forEach((slot, index) => {
    slot.textContent = guesses[index];
    slot.style.width = `${slot.textContent.length}ch`;
  });
}

/** Shrink the formulas and tables that are too wide, and return those that still are. */
function shrinkToFit() {
  const excess = (box) => box.offsetWidth / box.parentElement.clientWidth;
  const wide = () => all("div.math mjx-math, table").filter((box) => excess(box) > 1.003);
  for (let scale = 0.96; scale > 0.6 && wide().length; scale -= 0.04)
    for (const box of wide()) box.parentElement.style.fontSize = `${100 * scale}%`;
  return wide();
}

/** @param {Element} block */
function leavesThePage(block) {
  const { left, right } = block.getBoundingClientRect();
  return left < -1 || right > PAGE_WIDTH + 1;
}

/** Wait for the formulas and pictures, finish the layout, and return what is wrong. */
async function prepare() {
  await MathJax.startup.promise;
  for (const glyphs of all("mjx-math")) {
    glyphs.ariaHidden = true;
    glyphs.before("\u200b"); // Chromium drops the tag of a formula that holds no text of its own.
  }
  // The book was hidden, so that it is laid out only now. Measuring it makes its fonts load.
  document.body.hidden = false;
  heightOf(document.body);
  await document.fonts.ready;
  citePages();
  reserveDigits();
  const named = (fault, found) => found.map((each) => `${fault}: ${each.outerHTML.slice(0, 200)}`);
  return [
    ...named("too wide", [
      ...shrinkToFit(),
      ...all("div.highlight, .address").filter(leavesThePage),
    ]),
    ...named("bad formula", all("mjx-merror, .math:not(:has(mjx-container))")),
    ...named(
      "no picture",
      all("img").filter((image) => !image.naturalWidth),
    ),
    ...named(
      "no target",
      all("a[href^='#']").filter((link) => !targetOf(link)),
    ),
  ];
}

/**
 * Turn the draft into the book.
 * @param {Record<string, number>} pages The page of each anchor.
 */
function finish(pages) {
  document.body.classList.remove("draft");
  for (const slot of all(".page-number")) slot.textContent = pages[slot.dataset.of];
}

Object.assign(window, { prepare, finish }); // For press.py.
