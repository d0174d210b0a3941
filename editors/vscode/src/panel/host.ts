// The panel's line to the extension.

import type { FromPanel, ToPanel } from "../common/messages";
import type { Simulation, SimulationRequest } from "../common/report";

declare function acquireVsCodeApi(): { postMessage(message: FromPanel): void };

const vscode = acquireVsCodeApi();

export function send(message: FromPanel): void {
  vscode.postMessage(message);
}

/** Returns the function that stops listening. */
export function listen(receive: (message: ToPanel) => void): () => void {
  const listener = (event: MessageEvent<ToPanel>): void => receive(event.data);
  addEventListener("message", listener);
  return () => removeEventListener("message", listener);
}

let lastId = 0;

export function simulate(model: string, request: SimulationRequest): Promise<Simulation> {
  const id = ++lastId;
  return new Promise((resolve, reject) => {
    const stop = listen((message) => {
      if (!("id" in message) || message.id !== id) return;
      stop();
      if (message.kind === "simulated") resolve(message.simulation);
      else reject(new Error(message.reason));
    });
    send({ kind: "simulate", id, model, request });
  });
}
