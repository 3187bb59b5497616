// A page as the search sees it: sections, which hold passages. The index and the real page are
// read alike, so a hit opens at the passage that it quoted.

const PASSAGE_TAGS = "h1, h2, h3, h4, h5, h6, p, tr, dt, pre, div.math";
const SECTION_TAGS = "section, dl.py";
const NOT_TEXT = ".headerlink, .eqno, summary, .text_html";
const EXCERPT = { before: 90, length: 280 };

class BookPassage {
  /** @param {Element} element Its formulas must not be typeset yet. */
  constructor(element) {
    this.element = element;
    this.isCode = element.matches("pre");
    this.text = "";
    /** @type {{ node: Text, start: number, end: number }[]} */
    this.pieces = [];
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
      const [node, start] = [/** @type {Text} */ (walker.currentNode), this.text.length];
      if (node.parentElement?.closest(NOT_TEXT)) continue;
      this.text += node.data;
      this.pieces.push({ node, start, end: this.text.length });
    }
    // In code, lambda is a keyword and alpha an opacity.
    this.tokens = tokensOf(this.text).filter(({ kind }) => !this.isCode || kind !== "greek");
  }

  /** @param {BookQuery} query */
  matches(query) {
    const foldedCode = this.isCode && this.element.closest("details.hide");
    return foldedCode && !query.loose ? [] : query.matches(this.tokens);
  }

  /**
   * Highlight each match, or the whole formula that holds it. This can be done only once.
   * @param {BookQuery} query
   */
  highlight(query) {
    const lit = new Uint8Array(this.text.length);
    for (const match of this.matches(query))
      if (query.met([match]).length) lit.fill(1, match.start, match.end);
    for (const { node, start, end } of this.pieces) {
      const stretches = [...lit.subarray(start, end).join("").matchAll(/1+/g)];
      const formula = node.parentElement?.closest(".math");
      for (const { 0: stretch, index } of stretches.reverse()) {
        if (formula) formula.classList.add("highlighted");
        else {
          const words = node.splitText(index);
          words.splitText(stretch.length);
          const mark = Object.assign(document.createElement("mark"), { className: "highlighted" });
          words.replaceWith(mark);
          mark.append(words);
        }
      }
    }
  }

  /**
   * A copy of the lines round the first match, with whole words and whole formulas.
   * @param {BookQuery} query
   */
  excerpt(query) {
    const match = this.matches(query).find((each) => query.met([each]).length);
    const first = this.text.lastIndexOf(" ", (match?.start ?? 0) - EXCERPT.before) + 1;
    const last = `${this.text} `.indexOf(" ", Math.min(first + EXCERPT.length, this.text.length));
    const copy = document.createElement("p");
    if (this.text.slice(0, first).trim()) copy.append("… ");
    for (const { node, start, end } of this.pieces) {
      if (end <= first || start >= last) continue;
      const formula = node.parentElement?.closest(".math");
      const isCode = node.parentElement?.closest("pre, code");
      const part = copy.appendChild(document.createElement(isCode ? "code" : "span"));
      part.classList.toggle("math", Boolean(formula));
      part.append(formula ? node.data : node.data.slice(Math.max(0, first - start), last - start));
    }
    if (this.text.slice(last).trim()) copy.append(" …");
    new BookPassage(copy).highlight(query);
    return copy;
  }
}

// biome-ignore lint/correctness/noUnusedVariables: The other scripts of the search use it.
class BookSection {
  /** @param {Element} element A section or an entry of the API, less those within it. */
  constructor(element) {
    this.passages = [...element.querySelectorAll(PASSAGE_TAGS)]
      .filter((part) => part.closest(SECTION_TAGS) === element)
      .filter((part) => !part.parentElement?.closest(`${PASSAGE_TAGS}, ${NOT_TEXT}`))
      .map((part) => new BookPassage(part));
    this.heading = this.passages[0];
    this.anchor = element.id || this.heading.element.id;
  }

  /** @param {ParentNode} article */
  static within(article) {
    return [...article.querySelectorAll(SECTION_TAGS)].map((element) => new BookSection(element));
  }

  /**
   * The passages that match, best first. There are none unless the whole query is met.
   * @param {BookQuery} query
   * @returns {{ passage: BookPassage, score: number }[]}
   */
  find(query) {
    const found = this.passages.map((passage) => ({ passage, matches: passage.matches(query) }));
    if (!query.isMetBy(found.flatMap(({ matches }) => matches))) return [];
    if (query.excluded.some((unwanted) => this.find(unwanted).length)) return [];
    return found
      .filter(({ matches }) => query.met(matches).length)
      .map(({ passage, matches }) => ({
        passage,
        score: query.score(matches) - (passage.isCode ? 5 : 0),
      }))
      .sort((a, b) => b.score - a.score);
  }
}
