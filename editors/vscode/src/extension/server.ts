// Starts the language server, and starts it again when it crashes or its path changes.

import * as vscode from "vscode";
import {
  CloseAction,
  ErrorAction,
  ExecuteCommandRequest,
  type InitializeParams,
  LanguageClient,
  type RequestType,
  RevealOutputChannelOn,
} from "vscode-languageclient/node";
import { locate, probe } from "./binary";
import { modelLanguages } from "./languages";
import { showError } from "./messages";
import { Problems } from "./problems";
import { specsChanged } from "./protocol";
import type { SpecStore } from "./specs";

const PATH_SETTING = "ananke.server.path";
const CLIENT_COMMANDS = [
  "ananke.showTrace",
  "ananke.showSweep",
  "ananke.showPlots",
  "ananke.showExplanation",
  "ananke.chooseModel",
];
const CRASHES_TOLERATED = 4;
const CRASH_MEMORY_MS = 3 * 60_000;

export type Health = "off" | "starting" | "running" | "failed";

/** Keeps its errors to the log: `Server` shows one message that says what to do. */
class QuietClient extends LanguageClient {
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }

  /** The extension's own item in the status bar shows the checks. */
  protected override fillInitializeParams(params: InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.window = { ...params.capabilities.window, workDoneProgress: false };
  }
}

export class Server implements vscode.Disposable {
  readonly log = vscode.window.createOutputChannel("Ananke");
  health: Health = "off";
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeHealth = this.changed.event;

  private client?: LanguageClient;
  /** Starts and stops, one after the other. */
  private transitions: Promise<void> = Promise.resolve();
  private readonly problems = new Problems();
  private crashes: number[] = [];
  private readonly settings = vscode.workspace.onDidChangeConfiguration((change) => {
    if (change.affectsConfiguration(PATH_SETTING) && this.health !== "off") void this.restart();
  });

  constructor(
    private readonly extension: string,
    private readonly specs: SpecStore,
  ) {}

  /** Nothing runs until a model is opened. */
  wake(): void {
    if (this.health === "off") void this.restart();
  }

  restart(): Promise<void> {
    this.setHealth("starting");
    this.transitions = this.transitions.then(async () => {
      await this.stop();
      await this.start().catch((error: Error) => {
        this.client = undefined;
        void this.giveUp(`Ananke's server cannot start: ${error.message}.`);
      });
    });
    return this.transitions;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    this.problems.clear();
    client?.diagnostics?.clear();
    // Stopping a server that is already gone rejects, and there is nothing left to do then.
    await client?.dispose().catch(() => undefined);
    this.specs.clear();
  }

  async request<P, R>(type: RequestType<P, R, void>, params: P): Promise<R> {
    this.wake();
    await this.transitions;
    if (this.client === undefined) {
      throw new Error('The server is not running. Run "Ananke: Restart Server".');
    }
    return this.client.sendRequest(type, params);
  }

  async execute(
    command: "verify" | "stop" | "checkHealth",
    target: { uri?: string; spec?: string; mode?: object },
  ): Promise<void> {
    const params = { command: `ananke.${command}`, arguments: [target] };
    await this.request(ExecuteCommandRequest.type, params);
  }

  dispose(): void {
    vscode.Disposable.from(this.settings, this.problems, this.changed, this.log).dispose();
  }

  private async start(): Promise<void> {
    const trusted = vscode.workspace.isTrusted;
    const command = locate({
      // The manifest restricts this setting, so VS Code leaves out an untrusted workspace's value.
      setting: vscode.workspace.getConfiguration().get<string | null>(PATH_SETTING) ?? "",
      extension: this.extension,
      workspace: trusted ? vscode.workspace.workspaceFolders?.[0]?.uri.fsPath : undefined,
    });
    // Windows looks for a program in the working folder first, so that is never the workspace.
    const cwd = this.extension;
    await probe(command, cwd);
    this.log.appendLine(`Starting ${command}`);
    const client: LanguageClient = new QuietClient(
      "ananke",
      "Ananke",
      { command, args: ["lsp"], options: { cwd } },
      {
        documentSelector: modelLanguages.flatMap((language) => [
          { language, scheme: "file" },
          { language, scheme: "untitled" },
        ]),
        initializationOptions: { clientCommands: CLIENT_COMMANDS, specNotifications: true },
        synchronize: { configurationSection: "ananke" },
        middleware: {
          handleDiagnostics: (...news) => {
            if (this.client === client) this.problems.receive(...news);
          },
        },
        outputChannel: this.log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        initializationFailedHandler: () => false,
        errorHandler: {
          error: () => ({ action: ErrorAction.Continue, handled: true }),
          closed: () => {
            // Later, so that the client has finished closing.
            setTimeout(() => this.crashed(client));
            return { action: CloseAction.DoNotRestart, handled: true };
          },
        },
      },
    );
    client.onNotification(specsChanged, (file) => {
      if (this.client === client) this.specs.update(file);
    });
    this.client = client;
    await client.start();
    this.setHealth("running");
  }

  private crashed(client: LanguageClient): void {
    if (this.client !== client) return;
    const now = Date.now();
    this.crashes = [...this.crashes.filter((time) => now - time < CRASH_MEMORY_MS), now];
    this.log.appendLine("The server ended unexpectedly.");
    if (this.crashes.length <= CRASHES_TOLERATED) {
      void this.restart();
    } else {
      this.crashes = [];
      void this.stop();
      void this.giveUp("Ananke's server keeps crashing. The log may say why.");
    }
  }

  private async giveUp(problem: string): Promise<void> {
    this.setHealth("failed");
    this.log.appendLine(problem);
    const advice = `Set "${PATH_SETTING}" to a working ananke binary, or clear it and install the extension built for this platform.`;
    const actions = {
      "Open Settings": () =>
        vscode.commands.executeCommand("workbench.action.openSettings", PATH_SETTING),
      "Show Log": () => this.log.show(),
      "Try Again": () => this.restart(),
    };
    const names = Object.keys(actions) as (keyof typeof actions)[];
    const choice = await showError(`${problem} ${advice}`, ...names);
    if (choice !== undefined) await actions[choice]();
  }

  private setHealth(health: Health): void {
    this.health = health;
    this.changed.fire();
  }
}
