// Numbers, times and XML, as people read them.

export function number(value) {
  return value.toLocaleString("en");
}

export function count(value, singular, plural = `${singular}s`) {
  return `${number(value)} ${value === 1 ? singular : plural}`;
}

export function percent(part, whole) {
  return `${Math.round((100 * part) / whole)}%`;
}

export function size(bytes) {
  const units = ["B", "KiB", "MiB", "GiB"];
  const power = Math.min(Math.floor(Math.log2(bytes || 1) / 10), units.length - 1);
  return `${(bytes / 1024 ** power).toFixed(power ? 1 : 0)} ${units[power]}`;
}

export function duration(seconds) {
  if (seconds < 60) return `${Math.max(0, Math.floor(seconds))} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min`;
  if (seconds < 2 * 86400) return `${Math.floor(seconds / 3600)} h`;
  return `${Math.floor(seconds / 86400)} days`;
}

export function ago(time) {
  const seconds = (Date.now() - Date.parse(time)) / 1000;
  return seconds < 60 ? "just now" : `${duration(seconds)} ago`;
}

const CLOCK = new Intl.DateTimeFormat([], { timeStyle: "medium" });

export function clock(time) {
  return CLOCK.format(new Date(time));
}

// With its date, unless that is today.
export function moment(time) {
  const date = new Date(time);
  return date.toDateString() === new Date().toDateString() ? clock(date) : date.toLocaleString();
}

export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

// Breaks lines where one tag directly follows another, so that no value changes.
export function indentXml(text) {
  if (!text.startsWith("<?xml") || text.includes("<![CDATA[")) return text;
  let depth = 0;
  return text.replaceAll("><", ">\0<").split("\0").map((piece, index) => {
    if (piece.startsWith("</")) depth = Math.max(0, depth - 1);
    const line = (index ? "\n" : "") + "  ".repeat(Math.min(depth, 20)) + piece;
    const tags = piece.match(/<[^<>]*>/g) || [];
    const closed = tags.filter((tag) => tag.startsWith("</")).length;
    const opened = tags.filter((tag) => !/^<[/?!]|\/>$/.test(tag)).length;
    depth = Math.max(0, depth + opened - closed + (piece.startsWith("</") ? 1 : 0));
    return line;
  }).join("");
}
