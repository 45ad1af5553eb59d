// Names and roles for screen readers, where the theme and its extensions leave wrong ones or none.
addEventListener("DOMContentLoaded", () => {
  const each = (selector, mend) => document.querySelectorAll(selector).forEach(mend);
  each(".bd-sidebar details > summary", (e) => (e.ariaLabel = "Show or hide the exercise"));
  each(".citation-list > .citation", (e) => (e.role = "listitem"));
  each("details.hide > summary, .search-button-field", (e) => e.removeAttribute("aria-label"));
});
