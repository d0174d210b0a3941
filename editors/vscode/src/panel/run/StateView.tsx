// The state at the chosen step, with what that step changed.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Run } from "../../common/report";
import { Button, classes } from "../controls";
import { type Group, groupsAt } from "./run";
import { hue } from "./Timeline";
import type { Watching } from "./Watches";

/** Of a huge array, the unchanged elements past this many wait behind a button. */
const MOST_READINGS = 60;

interface Props {
  run: Run;
  position: number;
  hidden: ReadonlySet<string>;
  /** The variable whose changes are being stepped through, and the way to step. */
  variable?: string;
  onVariable: (path: string) => void;
  watching: Watching;
}

export function StateView({ run, position, hidden, variable, onVariable, watching }: Props): VNode {
  const [onlyChanges, setOnlyChanges] = useState(false);
  const groups = groupsAt(run, position)
    .filter(({ process }) => process === undefined || !hidden.has(process))
    .map((group) => ({
      ...group,
      readings: group.readings.filter(({ was }) => !onlyChanges || was !== undefined),
    }))
    .filter(({ moved, readings }) => !onlyChanges || moved || readings.length > 0);
  return (
    <section class="state" aria-label="State">
      <header>
        <h2>{position === 0 ? "Initial state" : `State after step ${position}`}</h2>
        <Button pressed={onlyChanges} onClick={() => setOnlyChanges(!onlyChanges)}>
          Only changes
        </Button>
      </header>
      <div class="cards">
        {groups.map((group) => (
          <Card
            key={group.process ?? ""}
            group={group}
            processes={run.processes}
            variable={variable}
            onVariable={onVariable}
            watching={watching}
          />
        ))}
      </div>
    </section>
  );
}

type CardProps = Pick<Props, "variable" | "onVariable" | "watching"> & {
  group: Group;
  processes: string[];
};

function Card({ group, processes, variable, onVariable, watching }: CardProps): VNode {
  const { process, location, moved, readings } = group;
  const [limit, setLimit] = useState(MOST_READINGS);
  const shown = readings.filter(({ was }, index) => index < limit || was !== undefined);
  return (
    <div
      class={classes("card", process === undefined && "globals", readings.length > 8 && "wide")}
      style={process === undefined ? undefined : hue(processes, process)}
    >
      <div class={classes("reading owner", moved && "changed")}>
        <b title={process}>{process ?? "Global"}</b>
        <span title={location}>{location}</span>
      </div>
      <div class="readings">
        {shown.map(({ path, name, value, was, clock }) => (
          <div key={path} class="variable">
            <button
              class={classes("reading", was !== undefined && "changed")}
              title={`Go to the next change of ${clock ? "clock " : ""}${path}`}
              aria-pressed={path === variable}
              onClick={() => onVariable(path)}
            >
              <span class={classes(clock && "clock")}>{name}</span>
              <span>
                {was !== undefined && <span class="was">{was} → </span>}
                {value}
              </span>
            </button>
            {watching.toggle && (
              <Button
                icon="plot"
                title={`Plot ${path}`}
                pressed={watching.texts.includes(path)}
                onClick={() => watching.toggle?.(path)}
              />
            )}
          </div>
        ))}
      </div>
      {shown.length < readings.length && (
        <Button onClick={() => setLimit(limit * 4)}>{readings.length - shown.length} more</Button>
      )}
    </div>
  );
}
