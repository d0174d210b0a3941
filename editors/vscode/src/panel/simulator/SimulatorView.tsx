// Runs the model one step at a time.

import type { VNode } from "preact";
import type { Automaton, State } from "../../common/report";
import { Banner, Button, classes, Sentence } from "../controls";
import { send } from "../host";
import { Gantt } from "../run/Gantt";
import { noFilter } from "../run/rows";
import { StateView } from "../run/StateView";
import { type Cursor, Stepper } from "../run/Stepper";
import { Timeline } from "../run/Timeline";
import { Watches, type Watching } from "../run/Watches";
import { Choices } from "./Choices";
import type { Session, Simulator } from "./useSimulator";

const BURST = 100;

interface Props {
  simulator: Simulator;
  session: Session;
  cursor: Cursor;
  watching: Watching;
  /** Absent when the text is no longer the run's model. */
  automata?: Automaton[];
  broken: boolean;
}

export function SimulatorView(props: Props): VNode {
  const { simulator, session, cursor, watching, automata, broken } = props;
  const { run, position, choices, initialStates } = session;
  const { playing, problem } = simulator;
  const chart = watching.observations?.gantt ?? [];
  const stuck = automata === undefined || choices?.transitions.length === 0;
  const startIn = (initial?: State): void =>
    simulator.start(initial && { ...run, initial, steps: [] });
  return (
    <div class={classes("view simulator", !automata && "outdated")}>
      <div class="toolbar">
        <Stepper {...cursor} />
        <span class="spacer" />
        <Button
          icon="random"
          title="Take one step at random"
          disabled={stuck}
          onClick={() => simulator.random(1)}
        >
          Random
        </Button>
        <Button
          title={`Take ${BURST} steps at random`}
          disabled={stuck}
          onClick={() => simulator.random(BURST)}
        >
          ×{BURST}
        </Button>
        <Button
          icon={playing ? "pause" : "play"}
          title={playing ? "Pause" : "Keep running at random"}
          disabled={stuck}
          onClick={() => simulator.setPlaying(!playing)}
        />
        <Button icon="restart" title="Restart" disabled={broken} onClick={() => startIn()} />
        <Button
          icon="save"
          title="Save run"
          disabled={run.steps.length === 0}
          onClick={() => send({ kind: "saveRun", model: session.model, run })}
        />
      </div>
      {!automata && (
        <Banner>
          This run is about an earlier version of the text.
          {!broken && <Button onClick={() => startIn()}>Restart</Button>}
        </Banner>
      )}
      {automata && problem && (
        <Banner>
          <Sentence text={problem} />
        </Banner>
      )}
      {automata && (
        <section class="choices" aria-label="Transitions">
          {position === 0 && initialStates.length > 1 && (
            <select
              aria-label="Initial state"
              onChange={(event) => startIn(initialStates[event.currentTarget.selectedIndex])}
            >
              {initialStates.map((state) => (
                <option selected={describe(state) === describe(run.initial)}>
                  {describe(state)}
                </option>
              ))}
            </select>
          )}
          {choices && <Choices choices={choices} automata={automata} take={simulator.take} />}
        </section>
      )}
      <Timeline
        run={run}
        hidden={noFilter.hidden}
        cursor={cursor}
        observations={watching.observations}
      />
      {chart.length > 0 && <Gantt run={run} rows={chart} cursor={cursor} />}
      <Watches {...watching} position={position} />
      <StateView
        watching={watching}
        run={run}
        position={position}
        hidden={noFilter.hidden}
        onVariable={cursor.nextChange}
      />
    </div>
  );
}

function describe({ locations, clocks }: State): string {
  const places = Object.entries(locations).map(([process, name]) => `${process}.${name}`);
  const running = Object.entries(clocks).filter(([, value]) => value !== "0");
  return `Start in ${[...places, ...running.map((clock) => clock.join(" = "))].join(", ")}`;
}
