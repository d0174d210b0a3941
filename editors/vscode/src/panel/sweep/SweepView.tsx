// One spec at the points of its sweep.

import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Sweep } from "../../common/report";
import { Banner, Button, classes, count, Sentence } from "../controls";
import { openPoint, send } from "../host";
import { Curve } from "./Curve";
import { linesOf } from "./curves";
import { Grid, type Picker } from "./Grid";
import { constantsAt, describe, sliceOf } from "./slice";

interface Props {
  sweep: Sweep;
  /** Whether the text has changed, and has no such sweep to show yet. */
  outdated: boolean;
}

export function SweepView({ sweep, outdated }: Props): VNode {
  const { name, formula, axes, points, summary, running } = sweep;
  const [pages, setPages] = useState<Record<string, number>>({});
  const [looked, setLooked] = useState<number>();
  const [news, setNews] = useState<string>();
  const slice = useMemo(() => sliceOf(sweep, pages), [sweep, pages]);
  const lines = useMemo(() => linesOf(slice), [slice]);
  const done = useMemo(() => points.filter(Boolean).length, [points]);
  const current = looked !== undefined && looked < points.length ? looked : undefined;
  const point = points[current ?? -1] ?? null;
  const picker: Picker = {
    current,
    describe: (cell) => describe(axes, cell.number, cell.point),
    look: setLooked,
    open: (cell) => {
      setLooked(cell.number);
      if (outdated || !cell.point?.hasTrace) return;
      setNews("Checking this point again, for its trace…");
      openPoint(constantsAt(axes, cell.number)).then(
        () => setNews(undefined),
        ({ message }: Error) => setNews(message),
      );
    },
  };
  return (
    <div class={classes("view sweep", outdated && "outdated")}>
      <header class="heading">
        <div class="title">
          <h1 title={name}>{name}</h1>
          {outdated && <span class="verdict outdated">outdated</span>}
          <span class="spacer" />
          {!outdated && (
            <Button
              icon={running ? "pause" : "play"}
              onClick={() => send({ kind: "runSweep", command: running ? "stop" : "verify" })}
            >
              {running ? "Stop" : "Verify"}
            </Button>
          )}
        </div>
        <code class="formula">{formula}</code>
        {!outdated && (
          <p class="summary" aria-live="polite">
            {summary ?? `${done.toLocaleString("en")} of ${count(points.length, "point")} checked`}
          </p>
        )}
      </header>
      {outdated && <Banner>These points are about an earlier version of the text.</Banner>}
      {news && <Banner>{news}</Banner>}
      {slice.pagers.length > 0 && (
        <div class="toolbar">
          {slice.pagers.map((pager) => (
            <label>
              {pager.name}{" "}
              <select
                value={pager.page}
                onChange={({ currentTarget }) =>
                  setPages({ ...pages, [pager.name]: Number(currentTarget.value) })
                }
              >
                {pager.pages.map((title, page) => (
                  <option value={page}>{title}</option>
                ))}
              </select>
            </label>
          ))}
        </div>
      )}
      <div class="results">
        {lines.length > 0 && <Curve constant={slice.across.name} lines={lines} picker={picker} />}
        <Grid slice={slice} picker={picker} />
      </div>
      <footer>
        {current === undefined ? (
          <p class="aside">A click on an underlined point opens its trace.</p>
        ) : (
          <p>
            <b>{describe(axes, current, point)}</b>
            {point?.hasTrace && !outdated && <span class="aside"> · click for its trace</span>}
          </p>
        )}
        {point?.remarks.map((text) => (
          <p>
            <Sentence text={text} />
          </p>
        ))}
      </footer>
    </div>
  );
}
