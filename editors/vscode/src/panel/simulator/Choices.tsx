// What can happen next, and what cannot and why.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Automaton, DelayWindow, Move, Simulation, Time } from "../../common/report";
import { Button, count, Sentence } from "../controls";
import { send } from "../host";
import { channelOf, edgeOf, placesOf } from "../run/run";
import { readTime } from "../run/time";
import { hue } from "../run/Timeline";
import type { Simulator } from "./useSimulator";

/** A wide `select` can offer thousands. */
const PAGE = 100;

interface Props {
  choices: Simulation;
  automata: Automaton[];
  take: Simulator["take"];
}

export function Choices({ choices, automata, take }: Props): VNode {
  const { processes, transitions, truncated, waiting, blocked } = choices;
  const [limit, setLimit] = useState(PAGE);
  const [explaining, setExplaining] = useState(false);
  const more = (total: number): VNode | false =>
    total > limit && <Button onClick={() => setLimit(limit + PAGE)}>{total - limit} more</Button>;
  const listed = count(transitions.length, "enabled transition");
  const heading = truncated ? `Too many moves to list: the first ${listed}` : listed;
  const longestWait = waiting.to === null || waiting.to_strict ? undefined : waiting.to;

  return (
    <>
      <h2>
        {transitions.length > 0
          ? heading
          : "Deadlock: no transition is enabled, now or after waiting"}
      </h2>
      {transitions.slice(0, limit).map(({ edges, window, delay, error }, index) => (
        <Choice
          key={index}
          action="Take"
          window={window}
          suggested={delay}
          onTake={(chosen) => take(index, chosen)}
        >
          <Moves moves={edges} processes={processes} automata={automata} error={error} />
        </Choice>
      ))}
      {more(transitions.length)}
      {waiting.to !== "0" && (
        <Choice
          key="wait"
          action="Wait"
          window={waiting}
          suggested={longestWait ?? (waiting.to === null ? "1" : half(waiting.to))}
          onTake={(chosen) => take(undefined, chosen)}
        >
          <span class="moves aside">Only let time pass</span>
        </Choice>
      )}
      {blocked.length > 0 && (
        <details
          class="blocked"
          open={explaining || transitions.length === 0}
          onToggle={(event) => setExplaining(event.currentTarget.open)}
        >
          <summary>{count(blocked.length, "blocked edge")}</summary>
          {blocked.slice(0, limit).map(({ edge, reason }) => (
            <button
              class="obstacle"
              title="Go to this edge"
              onClick={() =>
                placesOf([edge], automata).forEach((place) => send({ kind: "reveal", place }))
              }
            >
              <Moves moves={[edge]} processes={processes} automata={automata} />
              <Sentence text={reason} />
            </button>
          ))}
          {more(blocked.length)}
        </details>
      )}
    </>
  );
}

function half(time: Time): Time {
  const [numerator, denominator = "1"] = time.split("/");
  return readTime(`${numerator}/${BigInt(denominator) * 2n}`) ?? "0";
}

interface ChoiceProps {
  action: string;
  window: DelayWindow;
  suggested: Time;
  onTake: (delay: Time) => void;
  children: VNode;
}

function Choice({ action, window, suggested, onTake, children }: ChoiceProps): VNode {
  // A typed delay belongs to one state's window. The row outlives that, and so keeps the focus.
  const [typed, setTyped] = useState<{ window: DelayWindow; text: string }>();
  const text = typed?.window === window ? typed.text : suggested;
  const delay = readTime(text);
  const submit = (): void => {
    if (delay !== undefined) onTake(delay);
  };
  return (
    <div
      class="choice"
      onDblClick={({ target }) => (target as Element).closest("input, button") ?? submit()}
    >
      {children}
      <code class="window" title="The delays that it allows">
        {window.text}
      </code>
      <input
        aria-label="Delay"
        title="The delay before it, such as 2, 3/2 or 1.5"
        aria-invalid={delay === undefined}
        value={text}
        onInput={(event) => setTyped({ window, text: event.currentTarget.value })}
        onKeyDown={(event) => event.key === "Enter" && submit()}
      />
      {/* The second half of a double click would take whichever transition has come to stand here. */}
      <Button
        primary
        disabled={delay === undefined}
        onClick={({ detail }) => detail !== 2 && submit()}
      >
        {action}
      </Button>
    </div>
  );
}

interface MovesProps {
  moves: Move[];
  processes: string[];
  automata: Automaton[];
  error?: string;
}

function Moves({ moves, processes, automata, error }: MovesProps): VNode {
  const channel = moves.length === 1 ? moves[0]?.sync : channelOf(moves);
  return (
    <span class="moves">
      {moves.map((move) => {
        const { process, from, to, select } = move;
        const edge = edgeOf(move, automata);
        return (
          <span class="move" style={hue(processes, process)}>
            <b>{process}</b> {from} → {to} {select && <span class="select">{select}</span>}{" "}
            <span class="guard">{edge?.guard}</span> <span class="assign">{edge?.assign}</span>{" "}
            {edge && <span class="line-number">line {edge.place.line}</span>}
          </span>
        );
      })}
      {channel && <span class="sync">{channel}</span>}
      {error && (
        <span class="fault">
          <Sentence text={`error: ${error}`} />
        </span>
      )}
    </span>
  );
}
