package latex

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/scan"
)

// greek returns the letter that a command names, or 0.
func greek(command string) rune {
	word, ok := strings.CutPrefix(command, `\`)
	if !ok {
		return 0
	}
	if word == "varpi" {
		return 'ϖ'
	}
	if r := scan.GreekLetter(word); r != 0 {
		return r
	}
	return scan.GreekLetter(strings.TrimPrefix(strings.TrimPrefix(word, "up"), "var"))
}

func takesArgument(command string) bool {
	_, isFont := fontOf(command, font{})
	return isFont || accentOf(command) != ""
}

func fontOf(command string, style font) (font, bool) {
	switch command {
	case `\mathbf`, `\boldsymbol`, `\bm`, `\textbf`, `\pmb`, `\vb`, `\mathbfit`, `\symbf`, `\bold`:
		style.bold = true
	case `\mathrm`:
		style.setting = max(style.setting, scan.Upright)
	case `\operatorname`:
		style.setting = scan.Named
	case `\text`, `\textrm`, `\mbox`, `\hbox`, `\textnormal`, `\textup`:
		style.setting = max(style.setting, scan.Prose)
	case `\mathit`, `\textit`, `\mathnormal`:
	case `\mathcal`, `\mathscr`, `\mathfrak`:
		style.family = command[5:8]
	case `\mathsf`, `\textsf`, `\mathbb`:
		style.family, style.bold = command[5:7], true
	default:
		return style, false
	}
	return style, true
}

// accentOf returns the combining character of an accent, or a word for one that means more.
func accentOf(command string) string {
	switch command {
	case `\vec`, `\overrightarrow`, `\va`, `\underline`, `\overleftrightarrow`:
		return "vector"
	case `\hat`, `\widehat`, `\vu`:
		return "hat"
	case `\dot`, `\ddot`:
		return command[1:]
	case `\tilde`, `\widetilde`:
		return "\u0303"
	case `\bar`, `\overline`:
		return "\u0304"
	case `\check`:
		return "\u030c"
	}
	return ""
}

// symbolOf returns the plain text of a command that is one symbol.
func symbolOf(command string) (itemKind, string) {
	switch command {
	case `\nabla`, `\grad`, `\gradient`, `\bnabla`, "∇":
		return derivativeItem, "∇"
	case `\partial`, "∂":
		return derivativeItem, "∂"
	case `\curl`:
		return otherItem, "∇ ×"
	case `\div`, `\divergence`:
		return otherItem, "∇ ·"
	case `\laplacian`, `\triangle`, `\bigtriangleup`:
		return otherItem, "∇ ^ 2"
	case `\cdot`, `\bullet`, `\centerdot`, `\vdot`, `\cdotp`, `\bcdot`:
		return otherItem, "·"
	case `\times`, `\wedge`, `\cross`:
		return otherItem, "×"
	case `\otimes`:
		return otherItem, "⊗"
	case `\colon`:
		return otherItem, ":"
	case `\equiv`:
		return otherItem, "≡"
	case `\coloneqq`, `\triangleq`:
		return otherItem, ":="
	case "(", "[", `\{`, `\lbrace`, `\lbrack`:
		return otherItem, "("
	case ")", "]", `\}`, `\rbrace`, `\rbrack`:
		return closerItem, ")"
	case `\lvert`, `\lVert`:
		return otherItem, "( |"
	case `\rvert`, `\rVert`:
		return otherItem, "| )"
	case `\|`, `\vert`, `\Vert`, `\mid`, "|":
		return otherItem, "|"
	case `\ell`, `\hbar`:
		return nameItem, map[string]string{`\ell`: "ℓ", `\hbar`: "ħ"}[command]
	}
	if name := functionName(strings.TrimPrefix(command, `\`)); name != "" && command[0] == '\\' {
		return functionItem, name
	}
	if r, size := utf8.DecodeRuneInString(command); size == len(command) && !strings.ContainsRune("#%{}_^~!<>", r) {
		return otherItem, scan.Operator(r)
	}
	return otherItem, ""
}

// functionName returns nabla's name for a function that a word spells, or "".
func functionName(word string) string {
	switch word {
	case "det", "tr", "div", "grad", "curl", "byparts", "average", "gaussian", "gyroaverage", "gyrointegral", "vary":
		return word
	case "Tr", "trace":
		return "tr"
	case "rot":
		return "curl"
	}
	if f := function.Named(word); f != nil && word != "sqrt" {
		return word
	}
	return ""
}

// unicodeCommand returns the command that sets a Greek letter as it is typed, or "" if people type it for either form.
func unicodeCommand(typed rune, letter string) string {
	word := scan.GreekWord([]rune(letter)[0])
	switch {
	case !scan.IsVariant(typed):
		return ""
	case word == "phi" || word == "epsilon":
		return `\` + word
	}
	return `\var` + word
}

// isStandard reports whether LaTeX itself, with amsmath, has a command that nabla knows.
func isStandard(command string) bool {
	extras := `\bm \vb \va \vu \bold \symbf \mathbfit \mathscr \grad \gradient \bnabla \curl \divergence \laplacian \vdot \bcdot \cross
		\coloneqq \tr \Tr \trace \rot \sech \asin \acos \atan`
	_, symbol := symbolOf(command)
	known := symbol != "" || takesArgument(command) || greek(command) != 0 && !strings.HasPrefix(command, `\up`) ||
		slices.Contains(strings.Fields(`\frac \dfrac \tfrac \sqrt \Re \Im \left \right \quad \qquad`), command)
	return known && !slices.Contains(strings.Fields(extras), command)
}
