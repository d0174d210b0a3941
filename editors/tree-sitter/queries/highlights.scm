; Later patterns win. The captures are those that Neovim, Helix and Zed have in common.

(identifier) @variable
((identifier) @constant (#match? @constant "^[A-Z][A-Z0-9_]+$"))
(parameter name: (identifier) @variable.parameter)
(binding name: (identifier) @variable.parameter)
(location_name) @label

(type_identifier) @type
(typedef (declarator name: (identifier) @type))
[(primitive_type) "int" "scalar"] @type.builtin

(call callee: (identifier) @function)
(function name: (identifier) @function)
(prop name: (identifier) @function)
(fairness name: (identifier) @function)
(spec name: (identifier) @function)

(template name: (identifier) @type)
(instance name: (identifier) @type template: (identifier) @type)
(system (identifier) @type)
(member (call callee: (identifier) @type))

(attribute "@" @attribute name: (identifier) @attribute)

(number) @number @constant.numeric
(boolean) @constant.builtin
(deadlock) @constant.builtin
(string) @string
[(comment) (documentation)] @comment

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ";" "." ":"] @punctuation.delimiter

(binary operator: _ @operator)
(assignment operator: _ @operator)
["=" "!" "¬" "?" "++" "--" "->" "-u->" "&"] @operator

[
  "after_update" "before_update" "gantt"
  "assign" "branchpoint" "break" "commit" "const" "continue" "default" "do" "else" "fairness" "for" "guard" "if"
  "import" "init" "initially" "priority" "probability" "process" "prop" "return" "select" "spec"
  "state" "struct" "sync" "system" "trans" "typedef" "urgent" "while"
  (qualifier)
] @keyword

[
  "and" "or" "not" "xor" "imply" "forall" "exists" "∀" "∃" "sum" "sup" "inf" "bounds" "freeze" "often" "in" "U" "W" "-->"
  (temporal_operator)
] @keyword.operator
(until quantifier: (identifier) @keyword.operator)
(_ word: (identifier) @keyword.operator)
(expectation extreme: (identifier) @keyword.operator)
(path_operator) @keyword.operator
