// The written notes: their order, their neighbours, and how each is described.

const FRACTIONS = { "1/2": "½", "1/3": "⅓", "2/3": "⅔", "1/4": "¼", "3/4": "¾" };
const FINEST = 48; // parts of a beat

const least = (items, measure) =>
  items.reduce((best, item) => (measure(item) < measure(best) ? item : best), items[0]);

export class Notes {
  constructor({ notes, staves, bars }) {
    this.staves = staves;
    this.bars = bars;
    // By time, and then from the top of the system down.
    this.all = notes
      .map(([id, staff, bar, onset, pitch, name, value]) => ({
        id,
        staff,
        bar,
        onset,
        pitch,
        name,
        value,
      }))
      .sort((a, b) => a.onset - b.onset || a.staff - b.staff || b.pitch - a.pitch);
    this.byId = new Map(this.all.map((note) => [note.id, note]));
  }

  get(id) {
    return this.byId.get(id);
  }

  onStaff(staff) {
    return this.all.filter((note) => note.staff === staff);
  }

  /** At the staff's next onset, or its last (way is 1 or -1), the note nearest in pitch. */
  beside(note, way) {
    const beyond = this.onStaff(note.staff).filter((other) => (other.onset - note.onset) * way > 0);
    const onset = beyond.at(way > 0 ? 0 : -1)?.onset;
    return least(
      beyond.filter((other) => other.onset === onset),
      (other) => Math.abs(other.pitch - note.pitch),
    );
  }

  /** The next note down the chord (way is 1) or up it, and then the nearest on the next staff. */
  across(note, way) {
    const chord = this.onStaff(note.staff).filter((other) => other.onset === note.onset);
    let found = chord[chord.indexOf(note) + way];
    for (let staff = note.staff + way; !found && this.staves[staff]; staff += way) {
      const own = this.onStaff(staff);
      found = least(way > 0 ? own : own.reverse(), (other) => Math.abs(other.onset - note.onset));
    }
    return found;
  }

  /** The first note of the staff's next bar that has any, or of its last. */
  barBeside(note, way) {
    const own = this.onStaff(note.staff);
    const bar = own.filter((other) => (other.bar - note.bar) * way > 0).at(way > 0 ? 0 : -1)?.bar;
    return own.find((other) => other.bar === bar);
  }

  /** What takes the place of a note that is gone. */
  nearest(gone) {
    const own = this.onStaff(gone.staff);
    const distance = (other) =>
      Math.abs(other.onset - gone.onset) + Math.abs(other.pitch - gone.pitch);
    return least(own.length ? own : this.all, distance);
  }

  /** The first note of a bar, counted from 0, or else the nearest to it. */
  firstNear(bar) {
    return least(this.all, (note) => Math.abs(note.bar - bar));
  }

  /** All from one note to another, on their staves and those between. In one chord, by pitch. */
  between(a, b) {
    const within = (field) => (note) => (note[field] - a[field]) * (note[field] - b[field]) <= 0;
    const passage = this.all.filter(within("onset")).filter(within("staff"));
    return a.onset === b.onset && a.staff === b.staff ? passage.filter(within("pitch")) : passage;
  }

  barName(note) {
    const { number } = this.bars[note.bar];
    return number ? `bar ${number}` : "the pickup";
  }

  /** Such as "bar 3, beat 2½". */
  place(note) {
    const { downbeat, beat } = this.bars[note.bar];
    const since = (note.onset - downbeat) / beat;
    const off = (parts) => Math.abs(since * parts - Math.round(since * parts));
    let parts = 1;
    while (parts < FINEST && off(parts) > 0.002 * parts) parts += 1;
    const count = Math.round(since * parts) + parts;
    const share = `${count % parts}/${parts}`;
    const fraction = count % parts ? (FRACTIONS[share] ?? ` ${share}`) : "";
    return `${this.barName(note)}, beat ${Math.floor(count / parts)}${fraction}`;
  }

  /** Such as "Piano, left hand". */
  player(note) {
    const { part, hand } = this.staves[note.staff];
    return hand ? `${part}, ${hand} hand` : part;
  }
}
