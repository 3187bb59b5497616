// The way in, for a web page and for a notebook alike.

import { addElement } from "./controls.js";
import { electionFigure } from "./election.js";
import { interventionFigure } from "./intervention.js";
import { networkFigure } from "./network.js";
import { raceFigure } from "./race.js";
import { Random } from "./random.js";
import { simplexFigure } from "./simplex.js";

/** @import { Stage } from "./stage.js" */

/** @type {Record<string, (parent: HTMLElement, settings: any, random: Random) => Stage>} */
const FIGURES = {
  election: electionFigure,
  intervention: interventionFigure,
  network: networkFigure,
  race: raceFigure,
  simplex: simplexFigure,
};

/**
 * @param {HTMLElement} stage
 * @param {string} text Asterisks mark italics.
 */
function addLiveCaption(stage, text) {
  const caption = addElement(stage, "p", { className: "plurality-live-caption" });
  for (const [k, textContent] of text.split("*").entries()) {
    addElement(caption, k % 2 ? "i" : "span", { textContent });
  }
}

/**
 * Bring to life the element that Python wrote.
 * @param {HTMLElement} element
 */
export function mount(element) {
  const { figure = "", settings = "" } = element.dataset;
  const { caption = "", ...rest } = JSON.parse(settings);
  const stage = FIGURES[figure](element, rest, new Random());
  if (caption) addLiveCaption(stage.root, caption);
  return stage;
}
