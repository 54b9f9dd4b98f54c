// SPDX-License-Identifier: MIT
// The list of the events in view, with its search and filters.
const PAGE = 50;
const listed = {key: '', limit: PAGE, items: []};

// A test of a track's spans, which builds the words once for those alike.
function matcher(track) {
  const words = state.find.toLowerCase().split(/\s+/).filter(Boolean);
  const known = new Map();
  const matches = i => {
    const context = contextOf(track, i);
    const text = `${titleOf(track, i)} ${placeOf(track, i)}`.toLowerCase();
    return (!state.whose || (context && String(context.id) === state.whose)) &&
      words.every(word => text.includes(word));
  };
  return i => {
    const key = `${track.text[i]} ${track.place[i]} ${track.other[i]} ${
      track.flags[i]} ${track.kind === 'job' ? 0 : track.value[i]}`;
    if (!known.has(key)) known.set(key, matches(i));
    return known.get(key);
  };
}

// The first so many of each track are enough to find the first of all.
function findEvents(limit) {
  const [start, end] = state.view, found = [];
  for (const track of tracks) {
    if (track.kind in KINDS && !state.without.includes(track.kind)) {
      const matches = matcher(track), full = found.length + limit;
      for (let i = track.firstAfter(start);
        track.start[i] <= end && found.length < full; i++) {
        if (matches(i)) found.push({track, i});
        else if (track.kind === 'run') break;
      }
    }
  }
  return found.sort((a, b) => a.track.start[a.i] - b.track.start[b.i])
    .slice(0, limit);
}

function addEvent({track, i}) {
  const row = add($('events'), 'tr'), context = contextOf(track, i);
  addButton(add(row, 'td'), time(track.start[i], 8), () => choose(track, i));
  add(row, 'td', context ? context.name : '', 'left');
  add(row, 'td', headline(track, i), isLate(track, i) ? 'left bad' : 'left');
  add(row, 'td', lengthOf(track, i));
  add(row, 'td', placeOf(track, i), 'left');
}

function listEvents(more = 0) {
  const key = JSON.stringify([state.view, state.find, state.whose, state.without]);
  if (more || key !== listed.key) {
    listed.limit = more ? listed.limit + more : PAGE;
    listed.key = key;
    const found = findEvents(listed.limit + 1);
    listed.items = found.slice(0, listed.limit);
    $('more').hidden = found.length <= listed.limit;
    $('events').replaceChildren();
    listed.items.forEach(addEvent);
  }
  const {chosen} = state;
  listed.items.forEach(({track, i}, n) => {
    $('events').rows[n].ariaCurrent =
      chosen && chosen.track === track && chosen.i === i ? 'true' : null;
  });
}

function addFilters() {
  const present = Object.keys(KINDS).filter(kind => tracksOf(kind).length);
  for (const name of new Set(present.map(kind => KINDS[kind]))) {
    const kinds = present.filter(kind => KINDS[kind] === name);
    const label = add($('kinds'), 'label'), tick = add(label, 'input');
    tick.type = 'checkbox';
    tick.name = name;
    tick.onchange = () => change({without: state.without.filter(
      kind => !kinds.includes(kind)).concat(tick.checked ? [] : kinds)});
    label.append(name);
    followers.push(() => tick.checked = !state.without.includes(kinds[0]));
  }
  lanes.forEach(lane => add($('whose'), 'option', lane.name).value = lane.id);
  for (const key of ['find', 'whose']) {
    $(key).oninput = () => change({[key]: $(key).value});
    followers.push(() => $(key).value = state[key]);
  }
  $('more').onclick = () => listEvents(4 * PAGE);
  $('listing').hidden = !hasTrace;
  lateFollowers.push(listEvents);
}
