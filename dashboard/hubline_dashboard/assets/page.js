// The Streamlit page around a map. Whatever a map tells it has that page run again, which would call off a change of
// page that the server has not answered yet. So a map keeps quiet from the moment that a link is followed.
let destination = null;

window.addEventListener("click", (event) => {
  destination = (event.defaultPrevented && event.target.closest?.("a[href]")?.pathname) || null;
});
window.addEventListener("popstate", () => (destination = null));

export class Page {
  path = location.pathname;

  tell(component, name, value) {
    if ((destination ?? location.pathname) === this.path) component.setStateValue(name, value);
  }
}
