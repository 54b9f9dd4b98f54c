// SPDX-License-Identifier: MIT
// The mouse, the keys, and the list that hides and orders rows.
const CLICK_PIXELS = 4;
let drag = null;

canvas.onwheel = event => {
  if (event.offsetX >= LABELS) {
    event.preventDefault();
    zoom(1.002 ** event.deltaY, countsAt(event.offsetX));
  }
};

canvas.onpointerdown = event => {
  if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
  drag = {x: event.offsetX, counts: countsAt(event.offsetX), moved: false,
          measures: event.shiftKey || event.offsetY < AXIS};
};

canvas.onpointermove = event => {
  const counts = countsAt(event.offsetX);
  if (!drag) {
    const {track, i} = spanAtPoint(event.offsetX, event.offsetY);
    canvas.title = i < 0 ? '' : `${titleOf(track, i)} ${lengthOf(track, i)}`;
  } else if (drag.moved || Math.abs(event.offsetX - drag.x) > CLICK_PIXELS) {
    drag.moved = true;
    if (drag.measures) change({cursors: [drag.counts, counts].map(Math.round)});
    else pan(drag.counts - counts);
  }
};

canvas.onpointerup = event => {
  if (drag && !drag.moved) {
    const {track, i} = spanAtPoint(event.offsetX, event.offsetY);
    choose(track, i);
  }
  drag = null;
};
canvas.onpointercancel = () => drag = null;

// Selects in the next row up or down, at the same time.
function changeRow(by) {
  const {chosen} = state;
  const usable = shownRows().filter(row => row.tracks.some(track => track.count));
  const row = usable[chosen ? usable.indexOf(rowOf(chosen.track)) + by : 0];
  if (row) {
    const {track, i} = spanNear(row.tracks, !chosen ? viewMiddle()
      : clamp(chosen.track.start[chosen.i], ...state.view));
    choose(track, i);
  }
}

function setCursor(n) {
  const {chosen} = state, cursors = [...state.cursors];
  cursors[n] = !chosen ? Math.round(viewMiddle())
    : (n ? chosen.track.end : chosen.track.start)[chosen.i];
  change({cursors: Array.from(cursors, at => at === undefined ? cursors[n] : at)});
}

const keys = {
  'arrowleft': () => pan(-viewWidth() / 8),
  'arrowright': () => pan(viewWidth() / 8),
  'arrowup': () => changeRow(-1),
  'arrowdown': () => changeRow(1),
  '+': () => zoom(0.5),
  '=': () => zoom(0.5),
  '-': () => zoom(2),
  '0': () => show(firstCounts, lastCounts),
  'n': steps.next,
  'p': steps.previous,
  'w': steps.worst,
  'z': steps.zoom,
  'j': onChosen((track, i) => track.lane && choose(track.lane.job, jobOf(track, i))),
  'a': () => setCursor(0),
  'b': () => setCursor(1),
  'escape': () => change({chosen: null, cursors: []}),
};

canvas.onkeydown = event => {
  const action = keys[event.key.toLowerCase()];
  if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
    event.preventDefault();
    action();
  }
};
$('in').onclick = keys['+'];
$('out').onclick = keys['-'];
$('all').onclick = keys['0'];

function moveRow(row, by) {
  const order = orderedRows().map(({number}) => number);
  const from = order.indexOf(row.number);
  order.splice(clamp(from + by, 0, order.length - 1), 0, ...order.splice(from, 1));
  change({order});
}

function showOrder() {
  const focused = document.activeElement.id;
  $('order').replaceChildren();
  for (const row of orderedRows()) {
    const item = add($('order'), 'li'), label = add(item, 'label');
    const others = state.hidden.filter(number => number !== row.number);
    const tick = Object.assign(add(label, 'input'), {
      type: 'checkbox', id: `shown${row.number}`,
      checked: others.length === state.hidden.length,
      onchange: () =>
        change({hidden: tick.checked ? others : [...others, row.number]}),
    });
    label.append(row.name);
    for (const [sign, way, by] of [['↑', 'up', -1], ['↓', 'down', 1]]) {
      const button = addButton(item, sign, () => moveRow(row, by), '');
      button.id = `${way}${row.number}`;
      button.setAttribute('aria-label', `Move ${row.name} ${way}`);
    }
  }
  if ($(focused)) $(focused).focus({preventScroll: true});
}

followers.push(changes => {
  if ('order' in changes || 'hidden' in changes) showOrder();
  drawTimeline();
});
