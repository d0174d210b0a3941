// What the panel knows about its file, and how messages and the user change that.

import type { Model, ShownTrace, ToPanel, View } from "../common/messages";
import type { Sweep } from "../common/report";
import type { Plots } from "../common/sampled";
import { type Filter, noFilter } from "./run/rows";

export interface Store {
  uri: string;
  name: string;
  /** Counts the files shown, so that nothing of one file's views survives into the next. */
  generation: number;
  view: View;
  /** The view whose run the diagram shows. */
  followed: "trace" | "simulator";
  model?: Model;
  broken?: string;
  trace?: ShownTrace;
  swept?: { sweep: Sweep; outdated: boolean };
  plotted?: { plots: Plots; outdated: boolean };
  position: number;
  filter: Filter;
  watches: string[];
}

export type Action =
  ToPanel | { kind: "position"; position: number } | { kind: "filter"; filter: Filter };

export const emptyStore: Store = {
  uri: "",
  name: "",
  generation: 0,
  view: "diagram",
  followed: "trace",
  position: 0,
  filter: noFilter,
  watches: [],
};

export function reduce(store: Store, action: Action): Store {
  switch (action.kind) {
    case "file":
      return {
        ...emptyStore,
        uri: action.uri,
        name: action.name,
        generation: store.generation + 1,
      };
    case "view": {
      const { view } = action;
      const hasRun = view === "trace" || view === "simulator";
      return { ...store, view, followed: hasRun ? view : store.followed };
    }
    case "model":
      return { ...store, model: action.model, broken: undefined };
    case "broken":
      return { ...store, broken: action.reason };
    case "trace": {
      const { trace } = action;
      // The same spec, checked again, keeps the user's place.
      const which = (it?: ShownTrace): string =>
        JSON.stringify([it?.file.name, it?.choice, it?.point]);
      return which(store.trace) === which(trace)
        ? { ...store, trace, position: Math.min(store.position, trace.file.trace.steps.length) }
        : { ...store, trace, position: 0, filter: noFilter };
    }
    case "standing":
      return {
        ...store,
        trace: store.trace && { ...store.trace, sequel: undefined, ...action.standing },
      };
    case "sweep":
      return { ...store, swept: { sweep: action.sweep, outdated: false } };
    case "plots":
      return { ...store, plotted: { plots: action.plots, outdated: false } };
    case "plotsOutdated":
      return { ...store, plotted: store.plotted && { ...store.plotted, outdated: true } };
    case "sweepOutdated":
      return { ...store, swept: store.swept && { ...store.swept, outdated: true } };
    case "watches":
      return { ...store, watches: action.watches };
    case "position":
      return { ...store, position: action.position };
    case "filter":
      return { ...store, filter: action.filter };
    default:
      return store;
  }
}
