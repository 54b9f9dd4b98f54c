// SPDX-License-Identifier: MIT
// What the reader has chosen. The address holds all of it.
const LEAST_VIEW = 20, SETTLE_MS = 120;
const state = {
  view: [firstCounts, lastCounts],
  chosen: null, // {track, i}
  cursors: [],
  order: [],    // of rows, by their numbers; the rest follow
  hidden: [],
  find: '',
  whose: '',
  without: ['run'], // the kinds that the list leaves out
};
const DEFAULTS = JSON.stringify(state);

// What follows the state: at once, and when it has been still for a moment.
const followers = [], lateFollowers = [];
let settling;

function change(changes) {
  Object.assign(state, changes);
  followers.forEach(follow => follow(changes));
  clearTimeout(settling);
  settling = setTimeout(settle, SETTLE_MS);
}

function settle() {
  const defaults = JSON.parse(DEFAULTS), {chosen} = state;
  const words = {...state, chosen: chosen && [chosen.track.number, chosen.i]};
  const address = new URLSearchParams(Object.entries(words).filter(
    ([key, value]) => String(value) !== String(defaults[key])));
  history.replaceState(null, '', `#${String(address).replace(/%2C/g, ',')}`);
  lateFollowers.forEach(follow => follow());
}

// Whatever in the address does not fit this recording is left out.
function readAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const words = key => (address.get(key) || '').split(',').filter(Boolean);
  const numbers = key => words(key).map(Number).filter(Number.isFinite);
  const [number, i] = numbers('chosen'), track = tracks[number];
  const view = numbers('view'), defaults = JSON.parse(DEFAULTS);
  change({
    view: view.length === 2 ? fitted(...view) : defaults.view,
    chosen: track && i in track.start ? {track, i} : null,
    cursors: numbers('cursors').slice(0, 2),
    order: numbers('order'),
    hidden: numbers('hidden'),
    find: address.get('find') || '',
    whose: address.get('whose') || '',
    without: address.has('without') ? words('without') : defaults.without,
  });
}

function fitted(start, end) {
  const width = Math.round(
    Math.min(Math.max(end - start, LEAST_VIEW), lastCounts - firstCounts));
  const from = Math.round(
    clamp((start + end - width) / 2, firstCounts, lastCounts - width));
  return [from, from + width];
}

const viewWidth = () => state.view[1] - state.view[0];
const viewMiddle = () => state.view[0] + viewWidth() / 2;
const show = (start, end) => change({view: fitted(start, end)});
const pan = counts => show(state.view[0] + counts, state.view[1] + counts);
const zoom = (factor, at = viewMiddle()) =>
  show(...state.view.map(edge => at + (edge - at) * factor));
const showAround = (start, end) =>
  show(start - (end - start) / 4, end + (end - start) / 4);

// Selects a span, and pans if none of it is in view.
function choose(track, i) {
  if (i in track.start) {
    const start = track.start[i], width = viewWidth();
    const seen = track.end[i] >= state.view[0] && start <= state.view[1];
    change({
      chosen: {track, i},
      view: seen ? state.view : fitted(start - width / 4, start + width * 3 / 4),
    });
  }
}

// Selects a span and zooms to it. An instant gets a tick around it.
function visit(track, i) {
  if (i in track.start) {
    const margin = track.length(i) ? 0 : usage.tick_counts / 2;
    showAround(track.start[i] - margin, track.end[i] + margin);
    choose(track, i);
  }
}
