// What the server reads off a run.

import { useEffect, useMemo, useState } from "preact/hooks";
import type { Model } from "../../common/messages";
import type { Observations, Run } from "../../common/report";
import { observe } from "../host";

interface Answer {
  run: Run;
  observations: Observations;
}

/** `model` is absent unless `run` is one of its runs. A new text can change a prop or the chart. */
export function useObservations(
  run: Run | undefined,
  model: Model | undefined,
  watches: string[],
): Observations | undefined {
  const [answer, setAnswer] = useState<Answer>();
  useEffect(() => {
    if (run === undefined || model === undefined) return undefined;
    if (watches.length === 0 && !model.hasChart) return void setAnswer(undefined);
    let isAwaited = true;
    const steps = run.steps.map(({ delay, edges }) => ({ delay, edges }));
    void observe(model.fingerprint, { initial: run.initial, steps }, watches)
      .catch(({ message }: Error) => ({
        gantt: [],
        watches: watches.map((text) => ({ text, series: [], error: message })),
      }))
      .then((observations) => isAwaited && setAnswer({ run, observations }));
    return () => (isAwaited = false);
  }, [run, model, watches]);
  // A run that has only grown keeps what is known of its start, so that nothing flickers.
  const known = answer?.run.steps ?? [];
  const fits =
    answer?.run.initial === run?.initial && known.at(-1) === run?.steps[known.length - 1];
  return useMemo(() => {
    if (answer === undefined || !fits) return undefined;
    const { observations } = answer;
    return {
      ...observations,
      watches: observations.watches.filter((it) => watches.includes(it.text)),
    };
  }, [answer, fits, watches]);
}
