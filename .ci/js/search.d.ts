// What a page has loaded before the search's scripts in book/_static.

// From book/_ext/search.py, on the search page alone.
declare const bookIndex: {
  name: string;
  markup: string;
  items: { name: string; number: string; anchor: string }[];
}[];

// From Sphinx's language_data.js.
declare const stopwords: string[];
declare class Stemmer {
  stemWord(word: string): string;
}

// Absent from a page without formulas.
declare var MathJax: {
  startup: { promise: Promise<void> };
  typesetPromise(elements: Element[]): Promise<void>;
};
