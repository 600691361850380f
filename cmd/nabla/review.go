package main

import (
	"errors"
	"fmt"
	"sync"

	"github.com/spf13/cobra"

	"github.com/nabla/nabla"
)

func (s *session) reviewCommand() *cobra.Command {
	var options nabla.ReviewOptions
	c := &cobra.Command{
		Use:   "review FILE",
		Short: "Referee a manuscript: say which displays follow, and which have a slip",
		Long: `review reads a manuscript in LaTeX, Markdown, Quarto, reST or a Jupyter notebook.
Each display is true, follows, defines, new, suspect or unread.

Exit status: 1 if a display is suspect; 2 if the file cannot be read; else 0.`,
		Example: `  nabla review examples/sound.tex
  nabla review --format json examples/sound.tex`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: cobra.FixedCompletions([]string{"tex", "md", "qmd", "rst", "ipynb"}, cobra.ShellCompDirectiveFilterFileExt),
	}
	flags := c.Flags()
	flags.StringVar((*string)(&options.Format), "format", "text", "text, json, html or github")
	flags.StringVar(&options.Root, "root", "", "read included files from anywhere in this `folder` (default: the manuscript's)")
	flags.IntVar(&options.Jobs, "jobs", 0, "threads (default: every core)")
	flags.DurationVar(&s.timeout, "timeout", 0, "limit on time, such as 30s (default: none)")
	formats := cobra.FixedCompletions([]string{"text", "json", "html", "github"}, cobra.ShellCompDirectiveNoFileComp)
	_ = c.RegisterFlagCompletionFunc("format", formats) // fails only for an unknown flag
	c.RunE = func(c *cobra.Command, args []string) error {
		if s.timeout < 0 {
			return errors.New("--timeout cannot be negative")
		}
		ctx, stop := s.begin(c.Context())
		defer stop()
		tuneForChurn()
		options.Note = s.options.Note
		if s.progress != nil {
			var started sync.Once
			options.Progress = func(done, all int) {
				started.Do(func() { s.progress.Start(0) })
				s.progress.Counting(done, all)
			}
		}
		report, err := nabla.Review(ctx, args[0], options)
		if s.progress.Clear(); err != nil {
			s.report(err)
			return nil
		}
		if report.Suspects > 0 {
			s.worsen(exitFalse)
		}
		if _, err := report.WriteTo(s.stdout); err != nil {
			return fmt.Errorf("cannot write the output: %w", err)
		}
		return nil
	}
	return c
}
