// Uses VS Code as a person would. Every wait is for something on screen, never for a time.

import type { Browser, BrowserContextOptions, FrameLocator, Locator, Page } from "playwright-core";
import type { Host } from "./host";

/** Generous, because only a failing test waits this long. */
const PATIENCE_MS = Number(process.env.ANANKE_PATIENCE_MS ?? 90_000);

/** Retries until `attempt` stops throwing. */
export async function eventually<T>(attempt: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await new Promise((resolve) => setTimeout(resolve, 150));
    }
  }
}

/** For the inside of `eventually`, where the whole attempt is repeated. */
export const briefly = { timeout: 4000 };

export const verifyLens = /Verify(?! with| all)/;

export class Workbench {
  private constructor(
    readonly page: Page,
    private readonly host: Host,
  ) {}

  static async launch(
    browser: Browser,
    host: Host,
    file: string,
    { folder = true, ...options }: BrowserContextOptions & { folder?: boolean } = {},
  ): Promise<Workbench> {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
    page.setDefaultTimeout(PATIENCE_MS);
    const payload = JSON.stringify([["openFile", `vscode-remote://${host.address}${file}`]]);
    const query = new URLSearchParams({ payload });
    if (folder) query.set("folder", host.workspace);
    else query.set("ew", "true");
    await page.goto(`http://${host.address}/?${query}`);
    const workbench = new Workbench(page, host);
    await workbench.editor.locator(".view-line").first().waitFor();
    return workbench;
  }

  /** The text editor of the first group. */
  get editor(): Locator {
    return this.page.locator(".editor-group-container").first().locator(".monaco-editor").first();
  }

  get panel(): FrameLocator {
    return this.page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  /** A line, with its hints. */
  line(text: string | RegExp): Locator {
    return this.editor.locator(".view-line", { hasText: text }).first();
  }

  status(text: string | RegExp): Locator {
    return this.page.locator(".statusbar-item", { hasText: text }).first();
  }

  notification(text: string | RegExp): Locator {
    return this.page.locator(".notification-toast", { hasText: text }).first();
  }

  /** The lens with this title that stands right above the line with this text. */
  lens(text: string, title: RegExp): Promise<Locator> {
    return eventually(async () => {
      const line = await this.line(text).boundingBox(briefly);
      for (const lens of await this.editor
        .locator(".codelens-decoration a", { hasText: title })
        .all()) {
        const box = await lens.boundingBox(briefly);
        if (line && box && box.y < line.y && line.y - box.y < 2.6 * line.height) return lens;
      }
      throw new Error(`no lens ${title} above "${text}"`);
    });
  }

  /** Lenses are redrawn whenever a check starts or ends, and a click in that moment is lost. */
  async clickLens(text: string, title: RegExp, effect: Locator): Promise<void> {
    await eventually(async () => {
      if (await effect.isVisible()) return;
      await (await this.lens(text, title)).click(briefly);
      await effect.waitFor({ timeout: PATIENCE_MS / 4 });
    });
  }

  async verify(spec: string, verdict: string): Promise<void> {
    await this.clickLens(`spec ${spec}`, verifyLens, this.line(new RegExp(`${spec}.*${verdict}`)));
  }

  async hover(target: Locator, expected: RegExp): Promise<void> {
    await eventually(async () => {
      await this.page.mouse.move(0, 0);
      await target.hover({ force: true, ...briefly });
      await this.page.locator(".monaco-hover", { hasText: expected }).first().waitFor(briefly);
    });
  }

  async command(title: string): Promise<void> {
    await eventually(async () => {
      // The list has only the commands that were enabled when it opened.
      if (await this.input.isVisible()) await this.input.press("Escape", briefly);
      await this.page.locator(".command-center-center").click(briefly);
      await this.input.fill(`>${title}`, briefly);
      await this.page
        .locator(".quick-input-list .monaco-list-row", { hasText: title })
        .first()
        .click(briefly);
    });
  }

  /** Answers a dialog that asks for a path. */
  async answer(file: string): Promise<void> {
    await this.page
      .locator(".quick-input-list .monaco-list-row", { hasText: ".." })
      .first()
      .waitFor();
    await eventually(async () => {
      if (await this.input.isHidden()) return;
      await this.input.fill(`${this.host.workspace}/${file}`, briefly);
      await this.input.press("Enter", briefly);
      await this.input.waitFor({ state: "hidden", ...briefly });
    });
  }

  async open(name: string): Promise<void> {
    await this.page.locator(".explorer-item", { hasText: name }).first().dblclick();
    await this.tab(name).waitFor();
  }

  tab(name: string): Locator {
    return this.page.locator(".tab.active", { hasText: name }).first();
  }

  /** Types at the end of a line. */
  async append(line: string, text: string): Promise<void> {
    await this.goTo(line);
    await this.page.keyboard.press("End");
    await this.page.keyboard.insertText(text);
    await this.page.keyboard.press("Home");
  }

  /** Puts the cursor on a line, however far the text has scrolled sideways. */
  async goTo(line: string): Promise<void> {
    const middle = async (part: Locator): Promise<{ x: number; y: number }> => {
      const box = await part.boundingBox(briefly);
      if (box === null) throw new Error(`${part} is not on screen`);
      return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    };
    await eventually(async () => {
      const [{ x }, { y }] = [await middle(this.editor), await middle(this.line(line))];
      await this.page.mouse.click(x, y);
      await this.editor.and(this.page.locator(".focused")).waitFor(briefly);
      await this.page.keyboard.press("Home");
      const cursor = await middle(this.editor.locator(".cursor"));
      const wanted = await middle(this.line(line));
      if (Math.abs(cursor.y - wanted.y) > 5) throw new Error(`the cursor is not on "${line}"`);
    });
  }

  async reload(): Promise<void> {
    // With a file to open in the address, VS Code would not bring back its editors.
    const address = new URL(this.page.url());
    address.searchParams.delete("payload");
    await this.page.evaluate((url) => history.replaceState(null, "", url), address.href);
    const loaded = this.page.waitForEvent("load");
    await this.command("Developer: Reload Window");
    await loaded;
  }

  async revert(): Promise<void> {
    await this.command("File: Revert File");
  }

  private get input(): Locator {
    return this.page.locator(".quick-input-box input");
  }
}
