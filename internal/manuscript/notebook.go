package manuscript

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/nabla/nabla/internal/source"
)

// A cell is as much of a notebook's cell as is needed. Its source is a string, or a list of them.
type cell struct {
	Type   string          `json:"cell_type"`
	Source json.RawMessage `json:"source"`
}

// notebookText returns the Markdown and LaTeX cells of a Jupyter notebook as one text, each piece
// of which leads back to its string in the file.
func notebookText(file *source.File) (*source.File, error) {
	var notebook struct {
		Cells      []cell `json:"cells"`
		Worksheets []struct {
			Cells []cell `json:"cells"`
		} `json:"worksheets"`
	}
	if err := json.Unmarshal([]byte(file.Text), &notebook); err != nil {
		return nil, fmt.Errorf("%s is not a notebook: %w", file.Name, err)
	}
	for _, sheet := range notebook.Worksheets {
		notebook.Cells = append(notebook.Cells, sheet.Cells...)
	}
	out, at := source.Builder{Origin: file}, 0
	for _, c := range notebook.Cells {
		at += max(0, strings.Index(file.Text[at:], string(c.Source)))
		if c.Type == "markdown" || c.Type == "raw" || bytes.Contains(c.Source, []byte(`"%%latex`)) {
			pieces := json.NewDecoder(bytes.NewReader(c.Source))
			for piece, err := pieces.Token(); err == nil; piece, err = pieces.Token() {
				if text, ok := piece.(string); ok {
					end := at + int(pieces.InputOffset()) - 1
					out.Write(text, end, end)
				}
			}
			out.Write("\n\n", at, at)
		}
		at = min(len(file.Text), at+len(c.Source))
	}
	return out.File(), nil
}
