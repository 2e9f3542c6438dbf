// @ts-check
// What a click on the map does for a moment: close a road, or set a corner of the area.

import { chooseArea } from "../actions/means.js";
import { attempt } from "../actions/plan.js";
import { $, h, render } from "../dom.js";
import { counted } from "../wording/format.js";
import { allSites, isWithin } from "../work/area.js";
import { currentWork, set, state } from "../work/store.js";
import { button } from "./controls.js";
import { pointAt } from "./map-background.js";
import { closureAt } from "./map-roads.js";
import { closeRoad } from "./roads.js";

/** @import { LatLng, LayerGroup, Map as LeafletMap } from "leaflet" */

/** @type {LatLng[]} */
let corners = [];

/**
 * @param {LeafletMap} map
 * @param {LatLng} place
 */
export function clickWithTool(map, place) {
  if (state.tool === "area") {
    corners = [...corners, place];
    set();
  } else if (state.tool === "closure") {
    const closure = closureAt(map, place);
    if (closure) closeRoad(closure);
    else set({ note: "No road is near that point. Zoom in, and click on one." });
  }
}

/** @type {(map: LeafletMap, layer: LayerGroup) => void} */
export function drawTool(map, layer) {
  const { tool } = state;
  if (tool !== "area") corners = [];
  layer.clearLayers();
  map.getContainer().classList.toggle("aiming", !!tool);
  const cancel = button("Cancel", () => set({ tool: null }), { class: "plain" });
  if (tool !== "area")
    return render(
      $("#tool"),
      tool && [
        h("p", {}, "Click the road or bridge that is closed. Enter closes the one at the cross."),
        cancel,
      ],
    );
  const style = { pane: "tours", interactive: false, color: "#0b6e75", weight: 2 };
  layer.addLayer(L.polygon(corners, style));
  for (const corner of corners) layer.addLayer(L.circleMarker(corner, { ...style, radius: 3 }));
  const view = map.getBounds();
  const isDrawn = corners.length > 2;
  const places = isDrawn
    ? corners
    : [view.getNorthWest(), view.getNorthEast(), view.getSouthEast(), view.getSouthWest()];
  // Longitudes stay as they are drawn, so that an outline can span 180°.
  const outline = places.map((place) => ({
    ...pointAt(place),
    longitude: Number(place.lng.toFixed(5)),
  }));
  const count = allSites(currentWork()).filter((site) => isWithin(site, { outline })).length;
  render(
    $("#tool"),
    h("p", {}, "Click the corners of your area, or zoom until the map shows just that."),
    button(
      `Plan for the ${counted(count, "site")} ${isDrawn ? "inside" : "in view"}`,
      () => attempt(() => chooseArea({ outline })),
      {
        id: "use-area",
        class: "primary",
        disabled: !count,
      },
    ),
    cancel,
  );
}
