// SPDX-License-Identifier: MIT
// The terminal's tables, sortable, and the shares as bars.
const UNITS = {s: 1, ms: 1e-3, us: 1e-6};

// A cell such as "1.5 ms", "+3.2%" or "-".
function sizeOf(cell) {
  const [, number, unit] = /^([-+]?[\d.]+) ?(\w*)/.exec(cell) || [];
  return number ? number * (UNITS[unit] || 1) : -Number.MAX_VALUE;
}

// The first row is the headings. One that begins with < is of words.
function addTable(parent, [headings, ...body]) {
  if (!body.length) return;
  const table = add(add(parent, 'div', '', 'sortable'), 'table');
  const head = add(add(table, 'thead'), 'tr'), tbody = add(table, 'tbody');
  const classOf = column => headings[column].startsWith('<') ? 'left' : '';
  const fill = () => {
    tbody.replaceChildren();
    for (const cells of body) {
      const row = add(tbody, 'tr');
      cells.forEach((cell, column) => add(row, 'td', cell, classOf(column)));
    }
  };
  headings.forEach((heading, column) => {
    const th = add(head, 'th', '', classOf(column)), isText = classOf(column);
    addButton(th, heading.replace(/^</, ''), () => {
      const rising = th.ariaSort ? th.ariaSort === 'descending' : isText;
      body.sort((a, b) => (rising ? 1 : -1) * (isText
        ? a[column].localeCompare(b[column])
        : sizeOf(a[column]) - sizeOf(b[column])));
      [...head.cells].forEach(cell => cell.ariaSort = null);
      th.ariaSort = rising ? 'ascending' : 'descending';
      fill();
    });
  });
  fill();
}

// Scaled to the busiest context, since idle would leave nothing to see.
function addShares() {
  const shares = row => [row.counts, row.sampled_ticks * usage.tick_counts]
    .map(counts => counts / usage.elapsed || 0);
  const most = allRows.filter(row => row.kind !== 'idle')
    .reduce((size, row) => Math.max(size, ...shares(row)), 1e-9);
  for (const row of allRows.slice(0, MAX_ROWS)) {
    const line = add($('shares'), 'tr');
    add(line, 'td', row.label, 'left');
    const bars = add(line, 'td');
    for (const share of shares(row)) {
      add(bars, 'i').style.width = `${100 * Math.min(share / most, 1)}%`;
    }
    bars.firstChild.style.background = `var(--${row.kind}, var(--idle))`;
    add(line, 'td', shares(row).map(percent).join(' / '));
  }
}

function addTables() {
  usage.tables.forEach(table => addTable($('tables'), table));
  addShares();
  if (usage.change_table) {
    $('changes').hidden = false;
    addTable($('changes'), usage.change_table);
    const notes = add($('changes'), 'ul');
    usage.change_notes.forEach(note => add(notes, 'li', note));
  }
}
