// The expressions that are watched, with their values at the chosen step.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Observations, Reading } from "../../common/report";
import { Button, classes, Sentence } from "../controls";
import { readable } from "./time";

export interface Watching {
  texts: string[];
  observations?: Observations;
  /** Absent if the run is not one of the text's model. */
  toggle?: (text: string) => void;
}

export function describe(reading: Reading | undefined): string {
  if (typeof reading === "string") return readable(reading);
  return reading === null ? "undefined" : String(reading ?? "…");
}

export function Watches(props: Watching & { position: number }): VNode | null {
  const { texts, observations, toggle, position } = props;
  const [typed, setTyped] = useState("");
  if (toggle === undefined) return null;
  const add = (event: KeyboardEvent): void => {
    if (event.key !== "Enter" || typed.trim() === "") return;
    if (!texts.includes(typed.trim())) toggle(typed.trim());
    setTyped("");
  };
  return (
    <div class="watches" role="group" aria-label="Watches">
      {texts.map((text) => {
        const { series = [], error } = observations?.watches.find((it) => it.text === text) ?? {};
        const values = series.map(({ values }) => describe(values[position])).join(", ");
        return (
          <span key={text} class={classes("watch", error !== undefined && "faulty")}>
            <code>{text}</code>
            {error === undefined ? <b>{values || "…"}</b> : <Sentence text={error} />}
            <Button icon="close" title={`Stop watching ${text}`} onClick={() => toggle(text)} />
          </span>
        );
      })}
      <input
        placeholder="Watch an expression"
        aria-label="Watch an expression"
        value={typed}
        onInput={(event) => setTyped(event.currentTarget.value)}
        onKeyDown={add}
      />
    </div>
  );
}
