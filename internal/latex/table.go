package latex

import "slices"

// This file reads what a manuscript sets in rows and columns.

// cut returns the pieces between the separators that are outside all groups and environments.
func cut(tokens []token, separator string) (pieces [][]token) {
	depth, start := 0, 0
	for i, t := range tokens {
		depth += map[string]int{"{": 1, `\begin`: 1, "}": -1, `\end`: -1}[t.text]
		if depth == 0 && t.text == separator {
			pieces, start = append(pieces, tokens[start:i]), i+1
		}
	}
	return append(pieces, tokens[start:])
}

// cells returns the cells of each row that has any.
func cells(tokens []token) (rows [][][]token) {
	for _, row := range cut(tokens, `\\`) {
		if len(row) > 0 {
			rows = append(rows, cut(row, "&"))
		}
	}
	return rows
}

// byColumns puts chains that run down a display side by side one after the other.
func byColumns(tokens []token) []token {
	rows := cells(tokens)
	starts := func(row [][]token, k int) bool {
		return k < len(row) && len(row[k]) > 0 && linkOf(row[k][0].text) != noLink
	}
	if len(rows) < 2 || !starts(rows[0], 1) || !starts(rows[0], 3) {
		return tokens
	}
	var out []token
	for k, more := 0, true; more; k += 2 {
		more = false
		for _, row := range rows {
			if k+1 < len(row) {
				more = true
				out = slices.Concat(out, row[k], like(tokens[0], "&"), row[k+1], like(tokens[0], `\\`))
			}
		}
	}
	return out
}

// withoutDeterminants expands each determinant of two or three rows along its first. An operator in the
// second row then stands before what it acts on, as in the curl.
func (t *translator) withoutDeterminants(tokens []token) []token {
	for {
		start := findDeterminant(tokens, 0, `\begin`)
		end := findDeterminant(tokens, start, `\end`)
		if end == len(tokens) || len(tokens) > maxPassage {
			return tokens
		}
		rows := cells(tokens[start+determinantOpening : end])
		square := !slices.ContainsFunc(rows, func(row [][]token) bool { return len(row) != len(rows) })
		if len(rows) < 2 || len(rows) > 3 || !square {
			t.fail(tokens[start], "only a determinant of two or three rows is understood")
		}
		tokens = slices.Concat(tokens[:start], determinant(tokens[start], rows), tokens[end+determinantOpening:])
	}
}

// determinantOpening is the count of tokens in \begin{vmatrix}.
const determinantOpening = 1 + len("{vmatrix}")

// findDeterminant returns where the next one begins or ends, or the count of tokens.
func findDeterminant(tokens []token, from int, command string) int {
	for i := from; i+determinantOpening <= len(tokens); i++ {
		if tokens[i].text == command && spell(tokens[i+1:i+determinantOpening]) == "{vmatrix}" {
			return i
		}
	}
	return len(tokens)
}

func determinant(at token, rows [][][]token) []token {
	round := func(inside []token) []token { return slices.Concat(like(at, `\,`, "("), inside, like(at, ")")) }
	if len(rows) == 1 {
		return round(rows[0][0])
	}
	var sum []token
	for k, entry := range rows[0] {
		var minor [][][]token
		for _, row := range rows[1:] {
			minor = append(minor, slices.Delete(slices.Clone(row), k, k+1))
		}
		if k > 0 {
			sum = append(sum, like(at, []string{"+", "-"}[k%2])...)
		}
		sum = slices.Concat(sum, round(entry), determinant(at, minor))
	}
	return round(sum)
}
