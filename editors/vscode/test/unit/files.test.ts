import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { test } from "node:test";
import { platformOf } from "../../scripts/platform";
import { locate, probe } from "../../src/extension/binary";
import { isUppaalXml } from "../../src/extension/uppaal";

test("XML is UPPAAL's only if its root element is nta", () => {
  const prologs = [
    "",
    "\uFEFF<?xml version='1.0'?>\r\n",
    "<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.1//EN' 'flat-1_2.dtd'>\n",
    '<!-- <project> --><!DOCTYPE nta [ <!ENTITY a "<b>"> <!-- it\'s --> ]>',
  ];
  for (const prolog of prologs) {
    assert.ok(isUppaalXml(`${prolog}<nta>`), prolog);
    assert.ok(!isUppaalXml(`${prolog}<project><nta></nta></project>`), prolog);
  }
  for (const text of ["", "<ntation>", "<!-- <nta>", "text <nta>"]) assert.ok(!isUppaalXml(text));
});

test("a relative server path reaches only into a trusted workspace", () => {
  const extension = __dirname;
  const workspace = path.resolve("models");
  const setting = "target/ananke";
  assert.equal(locate({ setting, extension, workspace }), path.join(workspace, setting));
  assert.throws(() => locate({ setting, extension }), /needs a trusted workspace/);
  assert.equal(locate({ setting: "~/ananke", extension }), path.join(homedir(), "ananke"));
  assert.equal(locate({ setting: "ananke-dev", extension }), "ananke-dev");
});

test("a package's platform is read from its server", () => {
  const program = (parts: Record<number, string>): Buffer => {
    const bytes = Buffer.alloc(256);
    for (const [at, text] of Object.entries(parts)) bytes.write(text, Number(at), "latin1");
    return bytes;
  };
  for (const [parts, platform] of [
    [{ 0: "\x7fELF", 18: "\xb7" }, "linux-arm64"],
    [{ 0: "\x7fELF", 18: "\x3e", 100: "/lib/ld-musl-x86_64.so.1" }, "alpine-x64"],
    [{ 0: "\xcf\xfa\xed\xfe\x0c\0\0\x01" }, "darwin-arm64"],
    [{ 0: "\xcf\xfa\xed\xfe\x07\0\0\x01" }, "darwin-x64"],
    [{ 0: "MZ", 60: "\x80", 128: "PE\0\0\x64\x86" }, "win32-x64"],
    [{ 0: "MZ", 60: "\x80", 128: "PE\0\0\x64\xaa" }, "win32-arm64"],
    [{ 0: "MZ", 60: "\xff\xff" }, undefined],
    [{ 0: "#!/bin/sh" }, undefined],
  ] as const) {
    assert.equal(platformOf(program(parts)), platform);
  }
  if (process.platform !== "darwin") {
    assert.ok(platformOf(readFileSync(process.execPath))?.includes(`-${process.arch}`));
  }
});

test("a server that cannot run gets the reason", async () => {
  await assert.rejects(probe(path.join(__dirname, "absent"), __dirname), /was not found/);
  await assert.rejects(probe(process.execPath, __dirname), /is not Ananke/);
});
