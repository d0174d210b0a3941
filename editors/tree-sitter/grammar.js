// The grammar of .tas, .xta and .ta files, for highlighting. Ananke's own parser says what is valid.

/** UPPAAL's binary operators, from the loosest to the tightest. */
const BINARY = [
  ["||", "or", "∨", "xor", "imply", "→"],
  ["&&", "and", "∧"],
  ["|"],
  ["^"],
  ["&"],
  ["==", "!=", "≠"],
  ["<", "<=", "=<", "≤", ">", ">=", "=>", "≥"],
  ["<?", ">?"],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "%"],
  ["**"],
];
const ASSIGNMENTS = ["=", ":=", "+=", "-=", "*=", "/=", "%=", "|=", "&=", "^=", "<<=", ">>="];

const PREC = { leadsTo: 1, binder: 2, assignment: 3, conditional: 4, binary: 5, prefix: 20, suffix: 21 };

const separated = (separator, rule) => seq(rule, repeat(seq(separator, rule)));
const list = (rule) => separated(",", rule);
const equals = choice("=", ":=");
const oneOf = (rules) => (rules.length === 1 ? rules[0] : choice(...rules));

module.exports = grammar({
  name: "tas",
  word: ($) => $.identifier,
  extras: ($) => [/[\s\u00A0\uFEFF]/, $.comment, $.documentation],
  supertypes: ($) => [$._expression, $._statement],
  conflicts: ($) => [
    [$.qualifier, $.urgent_locations],
    [$.qualifier, $.untyped_constants],
    [$.qualifier, $.parameter],
    [$._bounded, $._expression],
  ],

  rules: {
    source_file: ($) => repeat(seq(repeat($.attribute), $._global)),

    _global: ($) =>
      choice($._declaration, $.template, $.instance, $.system, $.channel_priority, $.import, $.prop, $.fairness, $.spec, $.gantt, $.update_hook),
    _declaration: ($) => choice($._local, $.function, $.initially),
    _local: ($) => choice($.variables, $.typedef, $.untyped_constants),

    attribute: ($) => seq("@", field("name", $.identifier), optional($.attribute_arguments)),
    attribute_arguments: ($) => seq("(", optional(list($._attribute_argument)), ")"),
    _attribute_argument: ($) =>
      seq(optional(choice("<", "<=", "==", ">=", ">")), $._expression, optional(seq("..", $._expression))),

    import: ($) => seq("import", $.string, ";"),
    initially: ($) => seq("initially", $._expression, ";"),
    variables: ($) => seq($.type, list($.declarator), ";"),
    typedef: ($) => seq("typedef", $.type, list($.declarator), ";"),
    // UPPAAL 3's `const N 3;`.
    untyped_constants: ($) =>
      seq("const", list(seq(field("name", $.identifier), optional(equals), $.number)), ";"),
    declarator: ($) => seq(field("name", $.identifier), repeat($.dimension), optional(seq(equals, $._initializer))),
    dimension: ($) => seq("[", choice($._expression, $._built_in_type), "]"),
    _initializer: ($) => choice($._expression, $.initializer_list),
    initializer_list: ($) => seq("{", list(seq(optional(seq(field("field", $.identifier), ":")), $._initializer)), "}"),

    type: ($) => seq(repeat($.qualifier), choice($._built_in_type, $._type_name)),
    qualifier: (_) => choice("const", "meta", "urgent", "broadcast", "hybrid"),
    _type_name: ($) => alias($.identifier, $.type_identifier),
    _built_in_type: ($) => choice($.primitive_type, $.range_type, $.scalar_type, $.struct_type),
    primitive_type: (_) => choice("int", "bool", "clock", "chan", "void", "double"),
    range_type: ($) => seq("int", "[", $._expression, ",", $._expression, "]"),
    scalar_type: ($) => seq("scalar", "[", $._expression, "]"),
    struct_type: ($) => seq("struct", "{", repeat(alias($.variables, $.fields)), "}"),

    function: ($) => seq($.type, field("name", $.identifier), $.parameters, $.block),
    // In UPPAAL 3, `;` separates parameters too, and a name may share the type before it.
    parameters: ($) => seq("(", optional(separated(choice(",", ";"), $.parameter)), ")"),
    parameter: ($) =>
      seq(optional(choice(seq($.type, optional("&")), "const")), field("name", $.identifier), repeat($.dimension)),
    binding: ($) => seq(field("name", $.identifier), ":", $.type),

    block: ($) => seq("{", repeat(choice($._statement, seq(repeat($.attribute), $._local))), "}"),
    _statement: ($) =>
      choice(
        $.block,
        $.expression_statement,
        $.if_statement,
        $.while_statement,
        $.do_statement,
        $.for_statement,
        $.jump_statement,
      ),
    expression_statement: ($) => seq(optional(list($._expression)), ";"),
    _head: ($) => seq("(", list($._expression), ")"),
    if_statement: ($) => prec.right(seq("if", $._head, $._statement, optional(seq("else", $._statement)))),
    while_statement: ($) => seq("while", $._head, $._statement),
    do_statement: ($) => seq("do", $._statement, "while", $._head, ";"),
    for_statement: ($) => {
      const part = optional(list($._expression));
      return seq("for", "(", choice($.binding, seq(part, ";", part, ";", part)), ")", $._statement);
    },
    jump_statement: ($) => seq(choice("break", "continue", seq("return", optional($._expression))), ";"),

    template: ($) =>
      seq(
        "process",
        field("name", $.identifier),
        optional($.parameters),
        "{",
        repeat(choice(seq(repeat($.attribute), $._declaration), $._section)),
        "}",
      ),
    _section: ($) => choice($.locations, $.marked_locations, $.urgent_locations, $.edges),
    _location_name: ($) => alias($.identifier, $.location_name),
    locations: ($) => seq("state", list($.location), ";"),
    location: ($) => seq(repeat($.attribute), field("name", $._location_name), optional($.invariant)),
    invariant: ($) =>
      seq("{", optional(list($._expression)), optional(seq(";", separated(":", $._expression))), "}"),
    marked_locations: ($) => seq(choice("init", "commit", "branchpoint"), list($._location_name), ";"),
    urgent_locations: ($) => seq("urgent", list($._location_name), ";"),
    edges: ($) => seq("trans", list($.edge), ";"),
    edge: ($) =>
      seq(
        repeat($.attribute),
        optional(field("source", $._location_name)),
        choice("->", "-u->"),
        field("target", $._location_name),
        "{",
        repeat(choice($.select, $.guard, $.sync, $.assign, $.probability)),
        "}",
      ),
    select: ($) => seq("select", list($.binding), ";"),
    guard: ($) => seq("guard", list($._expression), ";"),
    sync: ($) => seq("sync", field("channel", $._channel), choice("!", "?"), ";"),
    _channel: ($) => seq($.identifier, repeat(choice(seq("[", $._expression, "]"), seq(".", $.identifier)))),
    assign: ($) => seq("assign", list($._expression), ";"),
    probability: ($) => seq("probability", $._expression, ";"),

    instance: ($) =>
      seq(field("name", $.identifier), optional($.parameters), equals, field("template", $.identifier), $.arguments, ";"),
    system: ($) => seq("system", separated(choice(",", "<"), $.identifier), ";"),
    channel_priority: ($) => seq("chan", "priority", separated(choice(",", "<"), choice("default", $._channel)), ";"),

    gantt: ($) => seq("gantt", "{", repeat($.activity), "}"),
    activity: ($) => seq(field("name", $.identifier), optional(seq("(", list($.binding), ")")), ":", list($.bar), ";"),
    bar: ($) => seq(optional(seq("for", "(", list($.binding), ")")), $._expression, "->", $._expression),
    update_hook: ($) => seq(choice("before_update", "after_update"), "{", list($._expression), "}"),

    prop: ($) => seq("prop", field("name", $.identifier), optional($.parameters), equals, $._expression, ";"),
    fairness: ($) => seq("fairness", field("name", $.identifier), ":", $._assumption, ";"),
    // `often` is a name anywhere else.
    _assumption: ($) =>
      choice(
        seq($.often, optional(seq(choice("imply", "→"), $.often))),
        seq(choice("forall", "∀"), "(", $.binding, ")", $._assumption),
        seq("(", $._assumption, ")", optional(seq(choice("imply", "→"), $._assumption))),
      ),
    often: ($) => prec(PREC.prefix, seq("often", $._expression)),
    spec: ($) => seq("spec", field("name", $.identifier), ":", choice($.extremum, $._statistical, $._expression), ";"),
    _statistical: ($) => choice(seq(choice($.hypothesis, $.probability_of, $.expectation), optional("?")), $.simulation),
    hypothesis: ($) => seq($.probability_of, choice(">=", "≥", "<=", "≤"), choice($.probability_of, $.number, $.identifier)),
    // `Pr`, `E` and `simulate` are names anywhere else.
    _bounded: ($) =>
      seq(field("word", $.identifier), optional($.number), "[", choice($._open_bound, $._expression), optional(seq(";", $._expression)), "]"),
    _open_bound: ($) => seq(optional("#"), choice("<=", "≤"), $._expression),
    probability_of: ($) =>
      seq($._bounded, "(", choice(seq($.path_operator, $._expression), seq($._expression, "U", $._expression)), ")"),
    path_operator: (_) => choice("<>", seq("[", "]")),
    expectation: ($) => seq($._bounded, "(", field("extreme", $.identifier), ":", $._expression, ")"),
    simulation: ($) =>
      seq($._bounded, "{", list($._expression), "}", repeat(seq(":", $._expression))),
    extremum: ($) =>
      choice(
        seq(choice("forall", "∀"), "(", $.binding, ")", $.extremum),
        seq(choice("sup", "inf", "bounds"), optional(seq("{", $._expression, "}")), ":", list($._expression)),
      ),

    _expression: ($) =>
      choice(
        $.identifier,
        $.number,
        $.string,
        $.boolean,
        $.deadlock,
        $.parenthesized,
        $.member,
        $.index,
        $.until,
        $.call,
        $.postfix,
        $.prefix,
        $.binary,
        $.conditional,
        $.assignment,
        $.quantified,
        $.temporal,
        $.freeze,
        $.leads_to,
      ),
    parenthesized: ($) => seq("(", $._expression, ")"),
    member: ($) => prec(PREC.suffix, seq($._expression, ".", field("name", $.identifier))),
    index: ($) => prec(PREC.suffix, seq($._expression, "[", $._expression, "]")),
    // `A` and `E` are names anywhere else.
    until: ($) =>
      prec(
        PREC.suffix,
        seq(field("quantifier", $._expression), "[", $._expression, choice("U", "W"), optional($.time_bound), $._expression, "]"),
      ),
    call: ($) => prec(PREC.suffix, seq(field("callee", $._expression), $.arguments)),
    arguments: ($) => seq("(", optional(list($._expression)), ")"),
    postfix: ($) => prec(PREC.suffix, seq($._expression, choice("++", "--", "'"))),
    prefix: ($) => prec(PREC.prefix, seq(choice("!", "not", "¬", "-", "+", "++", "--"), $._expression)),
    binary: ($) =>
      choice(
        ...BINARY.map((operators, level) =>
          prec.left(PREC.binary + level, seq($._expression, field("operator", oneOf(operators)), $._expression)),
        ),
      ),
    conditional: ($) => prec.right(PREC.conditional, seq($._expression, "?", $._expression, ":", $._expression)),
    assignment: ($) =>
      prec.right(PREC.assignment, seq($._expression, field("operator", choice(...ASSIGNMENTS)), $._expression)),
    quantified: ($) =>
      prec.right(PREC.binder, seq(choice("forall", "exists", "sum", "∀", "∃"), "(", $.binding, ")", $._expression)),
    temporal: ($) => prec.right(PREC.binder, seq($.temporal_operator, optional($.time_bound), $._expression)),
    freeze: ($) => prec.right(PREC.binder, seq("freeze", field("clock", $.identifier), "in", $._expression)),
    leads_to: ($) => prec.left(PREC.leadsTo, seq($._expression, "-->", optional($.time_bound), $._expression)),
    time_bound: ($) =>
      seq(
        "[",
        choice(
          seq(choice("<", "<=", "≤", "==", ">=", "≥", ">"), choice($._expression, "?")),
          seq($._expression, ",", $._expression),
        ),
        "]",
      ),

    temporal_operator: (_) => /[AE∀∃][ \t]*(\[[ \t]*\]|<>|[□◻☐◇◊⋄])/,
    deadlock: (_) => "deadlock",
    boolean: (_) => choice("true", "false"),
    identifier: (_) => /[A-Za-z_][A-Za-z0-9_$#]*/,
    number: (_) => /[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?/,
    string: (_) => /"[^"\r\n]*"/,
    documentation: (_) => token(prec(1, /\/\/\/[^\r\n]*/)),
    comment: (_) => token(choice(/\/\/[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),
  },
});
