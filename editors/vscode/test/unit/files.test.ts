import assert from "node:assert/strict";
import { homedir } from "node:os";
import path from "node:path";
import { test } from "node:test";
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

test("a server that cannot run gets the reason", async () => {
  await assert.rejects(probe(path.join(__dirname, "absent"), __dirname), /was not found/);
  await assert.rejects(probe(process.execPath, __dirname), /is not Ananke/);
});
