// The simulator's run. The server keeps nothing: each request carries the state that it is about.

import { useEffect, useRef, useState } from "preact/hooks";
import type { Run, Simulation, SimulationRequest, State } from "../../common/report";
import { simulate } from "../host";
import { momentAt } from "../run/run";

const PLAY_PAUSE_MS = 500;

export interface Session {
  /** The fingerprint of the model that the run belongs to. */
  model: string;
  run: Run;
  position: number;
  /** What can happen at `position`, once the server has said. */
  choices?: Simulation;
  initialStates: State[];
}

export interface Simulator {
  session?: Session;
  problem?: string;
  playing: boolean;
  setPlaying: (playing: boolean) => void;
  /** From the given steps, or else from the first initial state. */
  start: (run?: Run) => void;
  /** Starts in the current model, unless that would lose steps. */
  follow: () => void;
  choose: (position: number) => void;
  /** Replaces whatever followed the chosen step. */
  take: (transition: number | undefined, delay: string) => void;
  random: (steps: number) => void;
}

/** By file, so that a run survives a look at another. */
const sessions = new Map<string, Session | undefined>();

/** `model` is the fingerprint of the text's model, and is absent while the text is broken. */
export function useSimulator(uri: string, model: string | undefined): Simulator {
  const [session, setSession] = useState(sessions.get(uri));
  sessions.set(uri, session);
  const [problem, setProblem] = useState<string>();
  const [playing, setPlaying] = useState(false);
  /** The request whose answer is awaited. Earlier ones no longer count. */
  const awaited = useRef<SimulationRequest | undefined>(undefined);

  function ask(request: SimulationRequest, next: (answer: Simulation) => Session): void {
    if (model === undefined) return;
    awaited.current = request;
    simulate(model, request).then(
      (answer) => {
        if (awaited.current !== request) return;
        awaited.current = undefined;
        setSession(next(answer));
        setProblem(answer.error);
        if (answer.error || answer.transitions.length === 0) setPlaying(false);
      },
      (error: Error) => {
        if (awaited.current !== request) return;
        awaited.current = undefined;
        setProblem(error.message);
        setPlaying(false);
      },
    );
  }

  function start(run?: Run): void {
    if (model === undefined) return;
    const known = session?.model === model ? session.initialStates : [];
    ask({ state: run && momentAt(run, run.steps.length).state }, (choices) => ({
      model,
      run: run ?? {
        processes: choices.processes,
        booleans: choices.booleans,
        initial: choices.state,
        steps: [],
      },
      position: run?.steps.length ?? 0,
      choices,
      initialStates: choices.initial ?? known,
    }));
  }

  function extend(request: SimulationRequest): void {
    if (session === undefined || session.model !== model) return setPlaying(false);
    const { run, position } = session;
    ask({ ...request, state: momentAt(run, position).state }, (choices) => {
      if (choices.steps.length === 0) return { ...session, choices };
      const steps = [...run.steps.slice(0, position), ...choices.steps];
      return { ...session, run: { ...run, steps }, position: steps.length, choices };
    });
  }

  function random(steps: number): void {
    extend({ random: { steps, seed: Math.floor(Math.random() * 2 ** 31) } });
  }

  useEffect(() => {
    const timer = playing ? setTimeout(() => random(1), PLAY_PAUSE_MS) : undefined;
    return () => clearTimeout(timer);
  }, [playing, session, model]);

  return {
    session,
    problem,
    playing,
    setPlaying,
    random,
    take: (transition, delay) => extend({ take: { transition, delay } }),
    start,
    follow() {
      const seeding = awaited.current?.state !== undefined;
      if (!seeding && session?.model !== model && !session?.run.steps.length) start();
    },
    choose(position) {
      if (session === undefined) return;
      setPlaying(false);
      // The step is chosen at once; its choices follow.
      const moved = { ...session, position, choices: undefined };
      setSession(moved);
      if (session.model !== model) return;
      ask({ state: momentAt(session.run, position).state }, (choices) => ({ ...moved, choices }));
    },
  };
}
