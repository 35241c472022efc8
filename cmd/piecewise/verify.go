package main

import (
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/internal/storage/damage"
	"github.com/piecewise-graph/piecewise/store"
)

func verifyCommand() *cli.Command {
	return &cli.Command{
		Name:      "verify",
		Usage:     "check every record of an index or an archive for damage",
		ArgsUsage: "INDEX|ARCHIVE",
		Description: "Exits with 0 if the file is intact, and otherwise says what is damaged. Given\n" +
			"an index and then its archive, it also decodes every value of the archive.\n\n" +
			"Examples:\n  piecewise verify streets.pwx\n  piecewise verify streets.pwx speeds.pwa",
		Action: indexOrArchive(verify, verifyArchive),
	}
}

func verify(c *cli.Context) error {
	args, err := arguments(c, "INDEX")
	if err != nil {
		return err
	}
	if err := store.Verify(c.Context, args[0]); errors.Is(err, store.ErrCorrupt) && !errors.As(err, new(damage.ForeignError)) {
		return fmt.Errorf("%w\nRestore it from a copy, or build it again", err)
	} else if err != nil {
		return err
	}
	fmt.Fprintln(c.App.Writer, printable(args[0]), "is intact")
	return nil
}
