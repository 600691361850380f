package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/nabla/nabla"
	"github.com/nabla/nabla/internal/fault"
)

func (s *session) commands() *cobra.Command {
	root := &cobra.Command{
		Use:   "nabla",
		Short: "Simplify and check vector calculus without components",
		Long: `nabla simplifies and checks vector calculus without components.

A script comes from the argument, from -f FILE, or from standard input. With no
command, nabla starts a prompt.

Exit status: 0 all well; 1 a check was false; 2 bad input, bad usage or a limit
passed; 3 a check was undecided and none false; 130 interrupted.`,
		Example: `  nabla simplify "curl curl A"
  nabla check "div(a x b) = b.curl(a) - a.curl(b)"
  nabla identities "a, b, c, d, eps"`,
		Version:       nabla.Version,
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE:          func(command *cobra.Command, _ []string) error { return s.interact(command) },
	}
	root.SetVersionTemplate("nabla {{.Version}}\n")
	root.AddCommand(
		s.reviewCommand(),
		s.command(nabla.Simplify, "simplify", "Print the shortest form found of each formula", `  nabla simplify "curl curl A"
  nabla simplify "unit b; b x (v x b)"
  nabla simplify --compact "b (a.c) - c (a.b)"
  nabla simplify --format latex "assume div(B) = 0; curl(u x B)"`),
		s.command(nabla.Canon, "canon", "Print the canonical form of each formula", `  nabla canon "div(f a x b)"
  nabla canon --format index "curl(a x b)"
  nabla canon --unique "d (a.b x c)"`),
		s.command(nabla.Check, "check", "Decide whether each equation is true", `  nabla check "grad(a.b) = grad(a).b + grad(b).a"
  nabla check --exact "unit b; b.grad(b) = -b x curl(b)"
  nabla check --subsets "a x b + curl(grad f) + b x a"`),
		s.command(nabla.Identities, "identities", "List every identity among some fields", `  nabla identities "a, b, c, d, eps"
  nabla identities --rank 2 "grad b, grad b, grad b"
  nabla identities --of "c (a.curl b)"`),
		s.command(nabla.Simplify, "run", "Run script files: simplify, with undeclared names as errors", `  nabla run examples/mhd.nab`),
		s.command(nabla.Components, "components", "Write formulas out in coordinates, or as code", `  nabla components --coords cylindrical "u.grad u"
  nabla components --coords spherical --format c --function laplacian "lap f"
  nabla components "let B = [-y, x, 0]; curl B"`),
		s.command(nabla.Tensor, "tensor", "Run index notation on explicit tensors", `  nabla tensor "[|1, 2, 3|]~i . [|10, 20, 30|]_i"
  nabla tensor -f examples/schwarzschild.ten`),
		s.kernelCommand(),
	)
	return root
}

func (s *session) command(kind nabla.Command, name, short, example string) *cobra.Command {
	c := &cobra.Command{Use: name + " [SCRIPT]", Short: short, Example: example, ValidArgsFunction: cobra.NoFileCompletions}
	o, flags, extensions := &s.options, c.Flags(), []string{"nab", "tex", "m", "wl", "txt"}
	var strict bool
	var rank int
	choice := func(value *string, name, initial, usage string, words ...string) {
		flags.StringVar(value, name, initial, usage)
		_ = c.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)) // fails only for an unknown flag
	}
	switch kind {
	case nabla.Components:
		choice((*string)(&o.Format), "format", "text", "text, latex, json, python, c or fortran", "text", "latex", "json", "python", "c", "fortran")
		flags.StringVar(&o.Function, "function", "", "print a whole function with this `name`")
	case nabla.Tensor:
		choice((*string)(&o.Format), "format", "text", "text or json", "text", "json")
		extensions = []string{"ten"}
	default:
		choice((*string)(&o.Format), "format", "text", "text, ascii, index, latex or json", "text", "ascii", "index", "latex", "json")
		flags.IntVar(&o.MaxBlock, "max-block", fault.DefaultBlock, "limit on the terms among which identities are sought")
	}
	switch kind {
	case nabla.Simplify:
		flags.BoolVar(&o.Compact, "compact", false, "search for the form that is least to read")
		flags.StringVar(&o.Collect, "collect", "", "group the terms by the powers of this `name`")
		flags.IntVar(&o.Effort, "effort", 1, "scale the search's fixed count of steps")
	case nabla.Canon:
		flags.BoolVar(&o.Unique, "unique", false, "print the normal form that all equal formulas share")
	case nabla.Check:
		flags.BoolVar(&o.Subsets, "subsets", false, "also list the smallest sets of terms that vanish")
		flags.BoolVar(&o.Exact, "exact", false, "prove by expanding into components, with no random points")
	case nabla.Identities:
		flags.IntVar(&rank, "rank", 0, "free slots (default: 0 or 1, whichever fits)")
		flags.BoolVar(&o.ByParts, "by-parts", false, "count and relate the terms up to a divergence")
		flags.StringVar(&o.Of, "of", "", "only identities that contain this `term`")
	}
	if kind == nabla.Check || kind == nabla.Components {
		choice(&o.Coords, "coords", "", `cartesian, cylindrical, spherical, or "names: scale factors"`, "cartesian", "cylindrical", "spherical")
	}
	if kind == nabla.Simplify || kind == nabla.Canon || kind == nabla.Check {
		flags.BoolVar(&o.Steps, "steps", false, "show how the input was read, each stage, and each identity used")
	}
	if kind != nabla.Tensor {
		choice((*string)(&o.From), "from", "", "nabla, latex or vest (default: latex if there is a backslash)", "nabla", "latex", "vest")
		flags.BoolVar(&strict, "strict", false, "make an undeclared name an error")
	}
	flags.StringArrayVarP(&s.files, "file", "f", nil, "read a script from this `file`, or - for standard input; may be repeated")
	_ = c.MarkFlagFilename("file", extensions...) // fails only for an unknown flag
	flags.IntVar(&o.Jobs, "jobs", 0, "threads (default: every core)")
	flags.DurationVar(&s.timeout, "timeout", 0, "limit on time, such as 30s (default: none)")
	flags.IntVar(&o.MaxTerms, "max-terms", fault.DefaultTerms, "limit on the terms of any one sum")
	if name == "run" {
		c.Use, c.ValidArgsFunction = "run FILE...", cobra.FixedCompletions(extensions, cobra.ShellCompDirectiveFilterFileExt)
	}
	c.RunE = func(c *cobra.Command, args []string) error {
		for _, positive := range []string{"jobs", "effort", "max-terms", "max-block"} {
			if n, err := flags.GetInt(positive); err == nil && flags.Changed(positive) && n < 1 {
				return fmt.Errorf("--%s must be at least 1", positive)
			}
		}
		if s.timeout < 0 {
			return errors.New("--timeout cannot be negative")
		}
		if o.Command = kind; flags.Changed("rank") {
			o.Rank = &rank
		}
		if strict {
			o.Strictness = nabla.Strict
		} else if name == "run" {
			o.Strictness = nabla.StrictIfDeclared
		}
		if name == "run" || len(s.files) > 0 {
			s.files, args = append(s.files, args...), nil
		}
		if len(args) > 1 {
			return fmt.Errorf("%s takes one script, but got %d arguments; put the script in quotes", name, len(args))
		}
		return s.run(c.Context(), args)
	}
	return c
}
