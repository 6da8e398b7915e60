const MAX_GROWTH = { megabytes: 8, descriptors: 2 };
const STEPS = 6;

/** Garbage and open tracks come and go, but a leak lifts the floor. */
const floorOf = (values) => values.toSorted((a, b) => a - b)[values.length >> 2];

/** How far the floor climbs, apart from its largest step. A heap that is enlarged once is no leak. */
function climbOf(values) {
  const size = values.length / STEPS;
  const floors = Array.from({ length: STEPS }, (_, i) =>
    floorOf(values.slice(i * size, (i + 1) * size)),
  );
  const steps = floors.slice(1).map((floor, i) => floor - floors[i]);
  return floors.at(-1) - floors[0] - Math.max(...steps);
}

/** The memory and file descriptors of each kind of process, over a run. */
export class Growth {
  #looks = [];

  /** Takes the processes of one moment. */
  note(processes) {
    const look = new Map();
    for (const { role, megabytes, descriptors } of processes) {
      const sum = look.get(role) ?? { megabytes: 0, descriptors: 0 };
      look.set(role, {
        megabytes: sum.megabytes + megabytes,
        descriptors: sum.descriptors + descriptors,
      });
    }
    this.#looks.push(look);
  }

  /** The last third against the middle one; the first is for warming up. */
  rows() {
    const looks = this.#looks;
    const third = Math.floor(looks.length / 3);
    const roles = new Set(looks.flatMap((look) => [...look.keys()]));
    return [...roles].flatMap((role) =>
      Object.entries(MAX_GROWTH).map(([what, most]) => {
        const values = (part) => part.flatMap((look) => look.get(role)?.[what] ?? []);
        const middle = floorOf(values(looks.slice(third, 2 * third)));
        const last = floorOf(values(looks.slice(2 * third)));
        const peak = Math.max(...values(looks));
        const grows = last - middle > most && climbOf(values(looks.slice(third))) > most;
        return { role, what, middle, last, peak, grows };
      }),
    );
  }
}
