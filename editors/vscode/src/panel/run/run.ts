// Questions about a run. A position counts the steps taken, so 0 is the initial state.

import type { Automaton, Edge, Move, Place, Run, State, Time, Trace } from "../../common/report";
import { add, readable } from "./time";

/** A point of a run, as the diagram and the text show it. */
export interface Moment {
  state: State;
  /** The edges that led here. */
  moves: Move[];
}

export function momentAt(run: Run, position: number): Moment {
  const step = run.steps[position - 1];
  return { state: step?.state ?? run.initial, moves: step?.edges ?? [] };
}

/** The time at each position. */
export function elapsed(run: Run): Time[] {
  let time = "0";
  return [time, ...run.steps.map(({ delay }) => (time = add(time, delay)))];
}

/** The edges to show at a position: those that led there, or those that fault at a trace's end. */
export function movesOfInterest(run: Run | Trace, position: number): Move[] {
  const failing = "end" in run && position === run.steps.length ? run.failing : undefined;
  return failing?.length ? failing : momentAt(run, position).moves;
}

export function channelOf(moves: Move[]): string | undefined {
  return moves[0]?.sync?.replace(/\s*[!?]$/, "");
}

/** Where the edges stand in the text now, which may not be where they stood in the run's time. */
export function placesOf(moves: Move[], automata: Automaton[]): Place[] {
  return moves.flatMap((move) => edgeOf(move, automata)?.place ?? []);
}

export function edgeOf({ process, edge }: Move, automata: Automaton[]): Edge | undefined {
  return automata.find(({ instances }) => instances.includes(process))?.edges[edge];
}

interface Names {
  variables: string[];
  clocks: string[];
  booleans: Set<string>;
}

const knownNames = new WeakMap<Run, Names>();

/** With numbers in their own order: `a[2]` comes before `a[10]`. */
function namesOf(run: Run): Names {
  let names = knownNames.get(run);
  if (names === undefined) {
    const { compare } = new Intl.Collator("en", { numeric: true });
    const sorted = (values: object): string[] => Object.keys(values).sort(compare);
    const { variables, doubles, clocks } = run.initial;
    names = {
      variables: sorted({ ...variables, ...doubles }),
      clocks: sorted(clocks),
      booleans: new Set(run.booleans),
    };
    knownNames.set(run, names);
  }
  return names;
}

function stored(
  { variables, doubles }: State,
  name: string,
): number | boolean | string | undefined {
  return Object.hasOwn(variables, name) ? variables[name] : doubles?.[name];
}

function valueOf(run: Run, state: State, name: string): string {
  const value = stored(state, name);
  return String(namesOf(run).booleans.has(name) ? Boolean(value) : value);
}

/** What a clock reads just before the edges that lead to `position`. */
function waited(run: Run, position: number, clock: string): Time {
  const step = run.steps[position - 1];
  const before = momentAt(run, position - 1).state.clocks[clock] ?? "0";
  return step === undefined || step.stopped?.includes(clock) ? before : add(before, step.delay);
}

/** The variables that the step before `position` changed, with their new values. */
export function assignments(run: Run, position: number): string[] {
  const [before, now] = [momentAt(run, position - 1).state, momentAt(run, position).state];
  return namesOf(run)
    .variables.filter((name) => stored(before, name) !== stored(now, name))
    .map((name) => `${name} = ${valueOf(run, now, name)}`);
}

/** Whether the edges before `position` changed a variable or a clock. */
export function changes(run: Run, position: number, path: string): boolean {
  const [before, now] = [momentAt(run, position - 1).state, momentAt(run, position).state];
  if (!Object.hasOwn(now.clocks, path)) return stored(before, path) !== stored(now, path);
  return waited(run, position, path) !== now.clocks[path];
}

export interface Reading {
  /** With its process. */
  path: string;
  name: string;
  value: string;
  clock: boolean;
  /** What it read just before the last step's edges, if they changed it. */
  was?: string;
}

export interface Group {
  /** Absent for the globals. */
  process?: string;
  location?: string;
  moved: boolean;
  readings: Reading[];
}

/** The state at a position: the globals, then each process. */
export function groupsAt(run: Run, position: number): Group[] {
  const { state, moves } = momentAt(run, position);
  const before = momentAt(run, position - 1).state;
  const globals: Group = { moved: false, readings: [] };
  const groups = new Map<string, Group>(
    run.processes.map((process) => {
      const moved = moves.some((move) => move.process === process);
      return [process, { process, location: state.locations[process], moved, readings: [] }];
    }),
  );
  const record = (path: string, value: string, earlier: string, clock: boolean): void => {
    const dot = [...path.matchAll(/\./g)].find(({ index }) => groups.has(path.slice(0, index)));
    const group = (dot && groups.get(path.slice(0, dot.index))) ?? globals;
    const name = dot ? path.slice(dot.index + 1) : path;
    group.readings.push({ path, name, value, clock, was: earlier === value ? undefined : earlier });
  };
  const { variables, clocks } = namesOf(run);
  for (const path of variables) {
    record(path, valueOf(run, state, path), valueOf(run, before, path), false);
  }
  for (const path of clocks) {
    const [value, expected] = [state.clocks[path] ?? "0", waited(run, position, path)];
    // At what rate a clock of a sampled run has run is not known here.
    const earlier = run.sampled && expected !== value ? (before.clocks[path] ?? "0") : expected;
    record(path, readable(value), readable(earlier), true);
  }
  return globals.readings.length > 0 ? [globals, ...groups.values()] : [...groups.values()];
}
