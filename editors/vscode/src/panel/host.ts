// The panel's line to the extension.

import type { FromPanel, ToPanel } from "../common/messages";
import type { Observations, Schedule, Simulation, SimulationRequest } from "../common/report";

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

function ask<Kind extends ToPanel["kind"]>(
  question: (id: number) => FromPanel,
): Promise<Extract<ToPanel, { kind: Kind }>> {
  const id = ++lastId;
  return new Promise((resolve, reject) => {
    const stop = listen((message) => {
      if (!("id" in message) || message.id !== id) return;
      stop();
      if (message.kind === "refused") reject(new Error(message.reason));
      else resolve(message as Extract<ToPanel, { kind: Kind }>);
    });
    send(question(id));
  });
}

export async function simulate(model: string, request: SimulationRequest): Promise<Simulation> {
  return (await ask<"simulated">((id) => ({ kind: "simulate", id, model, request }))).simulation;
}

export async function openPoint(point: Record<string, number>): Promise<void> {
  await ask<"pointOpened">((id) => ({ kind: "openPoint", id, point }));
}

export async function observe(
  model: string,
  run: Schedule,
  watches: string[],
): Promise<Observations> {
  return (await ask<"observed">((id) => ({ kind: "observe", id, model, run, watches })))
    .observations;
}
