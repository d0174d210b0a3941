// The panel of one file: its views, and the step that they all show.

import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { View } from "../common/messages";
import type { Automaton, Run } from "../common/report";
import { Empty, Sentence, useSize } from "./controls";
import { DiagramView } from "./diagram/DiagramView";
import { send } from "./host";
import { PlotsView } from "./plots/PlotsView";
import { type Filter, noFilter, rowsOf, stepFrom } from "./run/rows";
import { momentAt, movesOfInterest, placesOf } from "./run/run";
import { type Cursor, Stepper } from "./run/Stepper";
import { useObservations } from "./run/useObservations";
import type { Watching } from "./run/Watches";
import { SimulatorView } from "./simulator/SimulatorView";
import { useSimulator } from "./simulator/useSimulator";
import type { Action, Store } from "./store";
import { SweepView } from "./sweep/SweepView";
import { NoTrace, TraceView } from "./TraceView";

/** From this width on, the diagram stands beside a run. */
const WIDE = 1000;

const tabs: Record<View, string> = {
  trace: "Trace",
  diagram: "Diagram",
  simulator: "Simulator",
  sweep: "Sweep",
  plots: "Plots",
};

interface Props {
  store: Store;
  dispatch: (action: Action) => void;
}

export function App({ store, dispatch }: Props): VNode {
  const { view, followed, model, broken, trace, swept, plotted } = store;
  const root = useRef<HTMLDivElement>(null);
  const wide = useSize(root).width >= WIDE;
  const fingerprint = broken === undefined ? model?.fingerprint : undefined;
  const simulator = useSimulator(store.uri, fingerprint);
  const { session } = simulator;

  // The run that the diagram and the text follow. Its edges mean nothing in another model.
  const simulating = followed === "simulator";
  const run = simulating ? session?.run : trace?.file.trace;
  const position = (simulating ? session?.position : store.position) ?? 0;
  const current = simulating
    ? session?.model === fingerprint
    : trace?.outdated === false && trace.model === fingerprint;
  const automata = current ? model?.automata : undefined;
  const moment = run &&
    automata && { ...momentAt(run, position), moves: movesOfInterest(run, position) };
  const cursor = useCursor(
    run,
    simulating ? noFilter : store.filter,
    position,
    automata,
    (chosen) =>
      simulating ? simulator.choose(chosen) : dispatch({ kind: "position", position: chosen }),
  );

  // An abstraction, and a point of a sweep, have a network of their own.
  const isOwn = trace?.file.trace.approximation === undefined && trace?.point === undefined;
  const isReal = current && (simulating || isOwn);
  const watching = useWatching(store, dispatch, run, isReal ? fingerprint : undefined);

  const places = placesOf(moment?.moves ?? [], automata ?? []);
  useEffect(() => send({ kind: "highlight", places }), [JSON.stringify(places)]);

  useEffect(() => send({ kind: "viewed", view }), [view]);

  // At once, or the answer to "Simulate from here" could come first and be started over.
  useLayoutEffect(() => {
    if (view === "simulator") simulator.follow();
    if (view === "trace") simulator.setPlaying(false);
  }, [view, fingerprint]);

  function simulateFromTrace(): void {
    if (trace === undefined) return;
    const { processes, booleans, initial, steps } = trace.file.trace;
    simulator.start({ processes, booleans, initial, steps: steps.slice(0, store.position) });
    dispatch({ kind: "view", view: "simulator" });
  }

  const waiting = (problem?: string): VNode => (
    <Empty>{problem === undefined ? "Loading…" : <Sentence text={problem} />}</Empty>
  );
  return (
    <div class="app" ref={root}>
      <nav role="tablist">
        {Object.entries(tabs)
          .filter(([name]) => name !== "sweep" || swept || view === name)
          .filter(([name]) => name !== "plots" || plotted || view === name)
          .map(([name, title]) => (
            <button
              role="tab"
              aria-selected={name === view}
              onClick={() => dispatch({ kind: "view", view: name as View })}
            >
              {title}
            </button>
          ))}
        <span class="spacer" />
        <span class="aside">{store.name}</span>
      </nav>
      <main>
        {view === "trace" &&
          (trace ? (
            <TraceView
              {...trace}
              cursor={cursor}
              watching={watching}
              filter={store.filter}
              onFilter={(filter) => dispatch({ kind: "filter", filter })}
              onSimulate={simulateFromTrace}
            />
          ) : (
            <NoTrace />
          ))}
        {view === "simulator" &&
          (session ? (
            <SimulatorView
              simulator={simulator}
              session={session}
              cursor={cursor}
              watching={watching}
              automata={automata}
              broken={broken !== undefined}
            />
          ) : (
            waiting(broken ?? simulator.problem)
          ))}
        {view === "plots" &&
          (plotted ? (
            <PlotsView key={plotted.plots.result.name} {...plotted} />
          ) : (
            waiting("Verify a statistical query, then click Show plots above it.")
          ))}
        {view === "sweep" &&
          (swept ? (
            <SweepView key={swept.sweep.name} {...swept} />
          ) : (
            waiting("Verify a spec that has a `@sweep`, then click Show sweep above it.")
          ))}
        {view === "diagram" && !model && waiting(broken)}
        {model && (view === "diagram" || (wide && view === followed)) && (
          <DiagramView key="diagram" automata={model.automata} broken={broken} moment={moment}>
            {view === "diagram" && moment && <Stepper {...cursor} />}
          </DiagramView>
        )}
      </main>
    </div>
  );
}

function useWatching(
  { watches: texts, model }: Store,
  dispatch: Props["dispatch"],
  run: Run | undefined,
  fingerprint: string | undefined,
): Watching {
  const observations = useObservations(run, fingerprint === undefined ? undefined : model, texts);
  const toggle = (text: string): void => {
    const watches = texts.includes(text) ? texts.filter((it) => it !== text) : [...texts, text];
    dispatch({ kind: "watches", watches });
    send({ kind: "watching", watches });
  };
  return { texts, observations, toggle: fingerprint === undefined ? undefined : toggle };
}

function useCursor(
  run: Run | undefined,
  filter: Filter,
  position: number,
  automata: Automaton[] | undefined,
  choose: (position: number) => void,
): Cursor {
  const rows = useMemo(() => (run ? rowsOf(run, filter) : []), [run, filter]);
  const open = (): void => {
    const [place] = placesOf(run ? movesOfInterest(run, position) : [], automata ?? []);
    if (place) send({ kind: "reveal", place });
  };
  const nextChange = (path: string): void => {
    const changing = run ? rowsOf(run, { ...filter, variable: path }) : [];
    const next = stepFrom(changing, position, 1);
    choose(next === position ? stepFrom(changing, 0, 1) : next);
  };
  return { rows, position, length: run?.steps.length ?? 0, choose, nextChange, open };
}
