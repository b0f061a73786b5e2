// Seeded small SWC files with odd somas, stubs, forks, repeated points and changes of type.
import { range } from "./numbers.js";
import { dice } from "./random.js";

export function randomCell(seed) {
  const { between, below, pick } = dice(seed);
  const points = [];
  const add = (type, parent, length, radius) => {
    const [angle, [x, y]] = [between(0, 7), points[parent]?.place ?? [0, 0]];
    const place = [x + length * Math.cos(angle), y + length * Math.sin(angle)];
    return points.push({ type, parent, place, radius }) - 1;
  };
  const radius = between(4, 9);
  const soma = (parent) => add(1, parent, between(2, 9), between(3, 9));
  pick([
    () => soma(-1),
    () => soma(-1),
    () => [-1, 0, 0].forEach((parent) => add(1, parent, radius, radius)),
    () => [-1, 0, 0].forEach((parent) => add(1, parent, radius * pick([0.5, 1]), radius * pick([1, 1, 0.8]))),
    () => range(2 + below(4)).forEach((i) => soma(i - 1)),
    () => range(3 + below(4)).forEach((i) => soma(i === 0 ? -1 : below(i))),
    () => soma(pick([() => add(3, -1, 0, 1), () => add(3, add(3, -1, 0, 1), 90, 1)])()),
    () => add(3, -1, 0, 1.5),
  ])();
  const branch = (parent, type, depth) => {
    for (let left = 1 + below(3); left > 0; left--)
      parent = add(
        below(10) === 0 ? pick([2, 3, 4]) : type,
        parent,
        below(12) === 0 ? 0 : between(10, 90),
        between(0.5, 1.5),
      );
    if (depth > 0 && below(2) === 0) for (let i = 0; i < 2; i++) branch(parent, type, depth - 1);
  };
  const somas = points.length;
  branch(pick([0, below(somas)]), 3, 2);
  // Later branches leave the soma, or any point so far.
  for (let left = below(4); left > 0; left--) branch(pick([0, below(somas), below(points.length)]), pick([2, 3, 4]), 1);
  const row = ({ type, parent, place, radius }, i) => [
    i + 1,
    type,
    ...place.map((own) => own.toFixed(3)),
    0,
    radius.toFixed(3),
    parent < 0 ? -1 : parent + 1,
  ];
  return `${points.map((point, i) => row(point, i).join(" ")).join("\n")}\n`;
}
