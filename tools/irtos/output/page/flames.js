// SPDX-License-Identifier: MIT
// A flame graph for each context of the profile, with callers on top.
const LEAST_FRAME = 0.002;

function treeOf({name, samples, weights}, frames) {
  const node = (label, parent) => ({label, parent, weight: 0, calls: new Map()});
  const root = node(name);
  samples.forEach((stack, n) => {
    let at = root;
    at.weight += weights[n];
    for (const frame of stack) {
      if (!at.calls.has(frame)) at.calls.set(frame, node(frames[frame].name, at));
      at = at.calls.get(frame);
      at.weight += weights[n];
    }
  });
  return root;
}

// A click shows a frame across the whole width, or from there its caller.
function drawFlame(graph, top, root) {
  const addFrame = (parent, node) => {
    const frame = add(parent, 'div', '', 'frame');
    const text = `${node.label} ${percent(node.weight / root.weight)}`;
    frame.style.width =
      `${node === top ? 100 : 100 * node.weight / node.parent.weight}%`;
    addButton(frame, text, () => {
      drawFlame(graph, node === top ? node.parent || root : node, root);
      graph.querySelector('button').focus({preventScroll: true});
    }, '').title = text;
    const calls = add(frame, 'div');
    [...node.calls.values()].sort((a, b) => b.weight - a.weight)
      .filter(call => call.weight >= LEAST_FRAME * top.weight)
      .forEach(call => addFrame(calls, call));
  };
  graph.replaceChildren();
  addFrame(graph, top);
}

function addFlames({profiles, shared}) {
  const roots = profiles.map(profile => treeOf(profile, shared.frames))
    .filter(root => root.weight).sort((a, b) => b.weight - a.weight);
  const total = roots.reduce((sum, root) => sum + root.weight, 0);
  roots.slice(0, MAX_ROWS).forEach((root, n) => {
    const details = add($('flames'), 'details');
    details.open = n < 4;
    add(details, 'summary', `${root.label}, ${percent(root.weight / total)}`);
    drawFlame(add(details, 'div'), root, root);
  });
  $('flames').hidden = false;
}
