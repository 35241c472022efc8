package spill

import (
	"crypto/rand"
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

// createNameless leaves the removal to Windows, where an open file keeps its name.
func createNameless() (*os.File, error) {
	path := filepath.Join(os.TempDir(), "piecewise-"+rand.Text())
	return os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}
