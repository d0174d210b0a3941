// The panel's entry point.

import { render, type VNode } from "preact";
import { useEffect, useReducer } from "preact/hooks";
import { App } from "./App";
import { listen, send } from "./host";
import { emptyStore, reduce } from "./store";
import "./styles/base.css";
import "./styles/run.css";
import "./styles/gantt.css";
import "./styles/simulator.css";
import "./styles/diagram.css";
import "./styles/sweep.css";
import "./styles/plots.css";

function Root(): VNode {
  const [store, dispatch] = useReducer(reduce, emptyStore);
  useEffect(() => {
    const stop = listen(dispatch);
    send({ kind: "ready" });
    return stop;
  }, []);
  return <App key={store.generation} store={store} dispatch={dispatch} />;
}

render(<Root />, document.getElementById("root") ?? document.body);
