// What the tests ask of a page, as `probes.NAME()`.
(() => {
  const visible = (selector) => [...document.querySelectorAll(selector)].filter((each) => each.checkVisibility());

  function shown() {
    const parts = "#state, #units, #side, #detail > .bar, #facts, #alerts, #panel, #figures, #found, #flight, #days, #problem";
    return {
      text: visible(parts).map((each) => `${each.id}: ${each.innerText}`),
      fields: visible("#search, #query input, #query select, #moment").map((each) => each.value),
      on: visible("[aria-pressed=true], [aria-current], [aria-sort]").map((each) => each.innerText + each.ariaSort),
    };
  }

  // What scrolls sideways, and the controls that are outside the viewport.
  function outOfSight() {
    const wide = visible("html, .scroll, .sheet, #side, #detail, #filters").filter((each) => each.scrollWidth > each.clientWidth);
    const outside = visible("a, button, input, select, summary").filter((each) => {
      const { left, right, top, bottom } = each.getBoundingClientRect();
      const scrolls = each.closest("tbody, ol, .sheet, #detail-body");
      return left < 0 || right > innerWidth || (!scrolls && (top < 0 || bottom > innerHeight));
    });
    return [...wide, ...outside].map((each) => each.outerHTML.slice(0, 80));
  }

  function places() {
    const placeOf = ({ x, y }) => [Math.round(x), Math.round(y)];
    const controls = visible("header :is(a, button), #time > :is(button, input, select)");
    return Object.fromEntries(controls.map((each) => [each.id || each.ariaLabel, placeOf(each.getBoundingClientRect())]));
  }

  window.probes = { shown, outOfSight, places };
})();
