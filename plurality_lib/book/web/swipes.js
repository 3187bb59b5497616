// A finger that scrolls the page must not change the slider on which it happened to land.

// A finger has chosen its direction once it has moved this many pixels.
const SWIPE_PIXELS = 8;

/**
 * Hold back the changes of the sliders in `root` until a touch proves a tap or a sideways drag.
 * @param {HTMLElement} root
 */
export function ignoreSwipes(root) {
  /** @type {{slider: HTMLInputElement, start: PointerEvent, kept: string, wanted: string} | undefined} */
  let touch;

  function letThrough() {
    if (!touch) return;
    const { slider, kept, wanted } = touch;
    touch = undefined;
    slider.value = wanted;
    if (wanted !== kept) slider.dispatchEvent(new Event("input", { bubbles: true }));
  }

  root.addEventListener("pointerdown", (start) => {
    const slider = /** @type {HTMLInputElement} */ (start.target);
    const isOnSlider = start.pointerType === "touch" && slider.type === "range";
    touch = isOnSlider ? { slider, start, kept: slider.value, wanted: slider.value } : undefined;
  });
  root.addEventListener(
    "input",
    (event) => {
      if (touch?.slider !== event.target || !event.isTrusted) return;
      event.stopPropagation();
      [touch.wanted, touch.slider.value] = [touch.slider.value, touch.kept];
    },
    true,
  );
  root.addEventListener("pointermove", ({ clientX, clientY }) => {
    if (!touch) return;
    const [across, down] = [clientX - touch.start.clientX, clientY - touch.start.clientY];
    if (Math.abs(across) > Math.max(SWIPE_PIXELS, Math.abs(down))) letThrough();
  });
  // A touch that becomes a scroll is cancelled, and never comes up.
  root.addEventListener("pointerup", ({ clientY }) => {
    if (touch && Math.abs(clientY - touch.start.clientY) <= SWIPE_PIXELS) letThrough();
  });
  for (const end of ["touchend", "touchcancel", "keydown"]) {
    root.addEventListener(end, () => {
      touch = undefined;
    });
  }
}
