// Paper is white, so print in the light theme.

addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  if (dataset.theme !== "dark") return;
  dataset.theme = "light";
  addEventListener("afterprint", () => Object.assign(dataset, { theme: "dark" }), { once: true });
});
