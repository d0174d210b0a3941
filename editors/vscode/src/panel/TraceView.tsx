// A counterexample or a witness.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ShownTrace } from "../common/messages";
import type { TraceChoice } from "../common/report";
import { Banner, Button, classes, count, Empty, Sentence } from "./controls";
import { send } from "./host";
import { Gantt } from "./run/Gantt";
import type { Filter } from "./run/rows";
import { StateView } from "./run/StateView";
import { type Cursor, Stepper } from "./run/Stepper";
import { hue, Timeline } from "./run/Timeline";
import { Watches, type Watching } from "./run/Watches";

interface Props extends ShownTrace {
  cursor: Cursor;
  watching: Watching;
  filter: Filter;
  onFilter: (filter: Filter) => void;
  onSimulate: () => void;
}

const symbols: Record<string, string> = { holds: "✓ ", fails: "✗ ", maybe: "? " };

export function TraceView(props: Props): VNode {
  const { file, saved, outdated, cursor, watching, filter, onFilter } = props;
  const { trace, name } = file;
  const verdict =
    props.values?.join(", ") || (file.verdict && (symbols[file.verdict] ?? "") + file.verdict);
  const chart = watching.observations?.gantt ?? [];
  const isAbstract = trace.approximation !== undefined;
  const isOfAnotherNetwork = isAbstract || props.point !== undefined;
  const asides = [...(props.notes ?? []), ...(trace.partial ? [trace.partial] : [])];
  const [choosing, setChoosing] = useState(false);
  const isFiltered =
    filter.text.trim() !== "" || filter.variable !== undefined || filter.hidden.size > 0;
  const hits = cursor.rows.filter(({ position, note }) => position > 0 && !note).length;
  const toggle = (process: string): void => {
    const hidden = new Set(filter.hidden);
    if (!hidden.delete(process)) hidden.add(process);
    onFilter({ ...filter, hidden });
  };
  return (
    <div class={classes("view", outdated && "outdated")}>
      <header class="heading">
        <div class="title">
          <h1 title={name}>{props.point === undefined ? name : `${name} (${props.point})`}</h1>
          {outdated ? (
            <span class="verdict outdated">outdated</span>
          ) : saved ? (
            <span class="verdict saved">{verdict ? `${verdict} when saved` : "saved"}</span>
          ) : (
            verdict && <span class={`verdict ${file.verdict}`}>{verdict}</span>
          )}
          <span class="spacer" />
          <Button icon="play" disabled={outdated || isOfAnotherNetwork} onClick={props.onSimulate}>
            Simulate from here
          </Button>
          <Button
            icon="save"
            title="Save trace"
            disabled={isOfAnotherNetwork}
            onClick={() => send({ kind: "saveTrace" })}
          />
          <Button icon="open" title="Open trace" onClick={() => send({ kind: "openTrace" })} />
        </div>
        <div class="choosing">
          {file.formula && <code class="formula">{file.formula}</code>}
          {props.choice && !outdated && !isAbstract && file.verdict !== "error" && (
            <Chooser choice={props.choice} searching={props.searching} sampled={trace.sampled} />
          )}
        </div>
        {asides.map((text) => (
          <p class="aside">
            <Sentence text={text} />
          </p>
        ))}
      </header>
      {trace.approximation && (
        <Banner>
          <Sentence text={trace.approximation} />
        </Banner>
      )}
      {outdated && (
        <Banner>
          <span>
            {props.sequel && <b class="sequel">Now {props.sequel}. </b>}
            This trace is about an earlier version of the text.
          </span>
          {props.repeatable && (
            <Button onClick={() => send({ kind: "verifyAgain" })}>Verify again</Button>
          )}
        </Banner>
      )}
      {!outdated && props.model !== file.model && (
        <Banner>
          The model, or Ananke's version, has changed since this trace was saved. It is still a run
          of the model, but may no longer show the verdict.
        </Banner>
      )}
      <div class="toolbar">
        <Stepper {...cursor} />
        <span class="spacer" />
        {filter.variable !== undefined && (
          <Button
            pressed
            title="Show the other steps too"
            onClick={() => onFilter({ ...filter, variable: undefined })}
          >
            Changes of <code>{filter.variable}</code> ×
          </Button>
        )}
        {isFiltered && (
          <span class="hits aside" aria-live="polite">
            {count(hits, "hit")}
          </span>
        )}
        <input
          type="search"
          class="search"
          placeholder="Filter steps"
          aria-label="Filter steps by process, location, channel or variable"
          title="Filter steps by process, location, channel or variable"
          value={filter.text}
          onInput={(event) => onFilter({ ...filter, text: event.currentTarget.value })}
        />
        <Button
          icon="filter"
          title="Choose processes"
          pressed={choosing || filter.hidden.size > 0}
          onClick={() => setChoosing(!choosing)}
        />
      </div>
      {choosing && (
        <div class="chips" role="group" aria-label="Processes">
          {trace.processes.map((process) => (
            <button
              class="chip"
              style={hue(trace.processes, process)}
              aria-pressed={!filter.hidden.has(process)}
              onClick={() => toggle(process)}
            >
              {process}
            </button>
          ))}
        </div>
      )}
      <Timeline
        run={trace}
        hidden={filter.hidden}
        cursor={cursor}
        observations={watching.observations}
      />
      {chart.length > 0 && <Gantt run={trace} rows={chart} cursor={cursor} />}
      <Watches {...watching} position={cursor.position} />
      <StateView
        watching={watching}
        run={trace}
        position={cursor.position}
        hidden={filter.hidden}
        variable={filter.variable}
        onVariable={(variable) => {
          if (variable !== filter.variable) onFilter({ ...filter, variable });
          cursor.nextChange(variable);
        }}
      />
    </div>
  );
}

function Chooser(props: { choice: TraceChoice; searching?: boolean; sampled?: boolean }): VNode {
  const { choice, searching, sampled } = props;
  if (searching) return <span class="aside">Searching…</span>;
  const another = typeof choice === "object" ? choice.another : 0;
  const choose = (wanted: TraceChoice) => () =>
    send({ kind: "chooseTrace", choice: wanted === choice ? "any" : wanted });
  return (
    <>
      <Button
        title="A run with the fewest transitions"
        pressed={choice === "shortest"}
        onClick={choose("shortest")}
      >
        Shortest
      </Button>
      <Button
        title="A run that takes the least time"
        pressed={choice === "fastest"}
        onClick={choose("fastest")}
      >
        Fastest
      </Button>
      <Button
        title={
          sampled ? "A later run" : "A run that avoids a location or a value of the earlier ones"
        }
        pressed={another > 0}
        onClick={choose({ another: another + 1 })}
      >
        Another{another > 0 && ` (${another})`}
      </Button>
    </>
  );
}

export function NoTrace(): VNode {
  return (
    <Empty>
      <p>
        Verify a spec, then click <b>Show trace</b> above it. A spec that fails has a
        counterexample, and an <code>{"E<>"}</code> that holds has a witness.
      </p>
      <Button primary onClick={() => send({ kind: "openTrace" })}>
        Open a saved trace
      </Button>
    </Empty>
  );
}
