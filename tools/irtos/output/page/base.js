// SPDX-License-Identifier: MIT
// What every part of the page uses. Users' text only ever goes in as text.
'use strict';
const $ = id => document.getElementById(id);
const usage = JSON.parse($('usage').textContent);

function add(parent, tag, text = '', className = '') {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  if (className) child.className = className;
  return child;
}

function addButton(parent, text, action, className = 'link') {
  const button = add(parent, 'button', text, className);
  button.onclick = action;
  return button;
}

function time(counts, digits = 4) {
  const seconds = counts / usage.timer_hz;
  const [scale, unit] = seconds >= 1 ? [1, 's']
    : seconds >= 1e-3 ? [1e3, 'ms'] : [1e6, 'µs'];
  return `${+(seconds * scale).toPrecision(digits)}\xa0${unit}`;
}

const percent = part => `${(100 * part).toFixed(1)}%`;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// The least of 1, 2, 5, 10 and so on that is not below a number.
function roundUp(number) {
  const decade = 10 ** Math.floor(Math.log10(number));
  return decade * [1, 2, 5, 10].find(n => n * decade >= number);
}

// Sizes and clears a canvas. Its pen draws in CSS pixels, and has the colours.
function paper(canvas, height) {
  const style = getComputedStyle(document.body);
  canvas.style.height = `${height}px`;
  const size = [canvas.clientWidth, height].map(n => Math.round(n * devicePixelRatio));
  const pen = canvas.getContext('2d');

  // A new size takes new memory, which is slow.
  if (canvas.width !== size[0] || canvas.height !== size[1]) {
    [canvas.width, canvas.height] = size;
  }
  pen.restore();
  pen.clearRect(0, 0, ...size);
  pen.save();
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = '12px system-ui, sans-serif';
  pen.colours = Object.fromEntries(
    ['ink', 'faint', 'rule', 'paper', 'task', 'isr', 'idle', 'bad', 'ready',
     'tint', 'refused'].map(name => [name, style.getPropertyValue(`--${name}`)]));
  return pen;
}

function box(pen, colour, x, y, width, height) {
  pen.fillStyle = pen.colours[colour] || colour;
  pen.fillRect(x, y, width, height);
}

// Cut to fit, and left out where not even a few letters do.
function write(pen, colour, text, x, y, room = Infinity) {
  if (room < 18) return;
  const width = pen.measureText(text).width;
  pen.fillStyle = pen.colours[colour];
  pen.fillText(width <= room ? text
    : text.slice(0, Math.max(text.length * room / width - 2, 1)) + '…', x, y);
}
