// Package notebook holds solvency.ipynb, a Jupyter notebook for the gophernotes kernel, and its tests.
//
// The tests do not run gophernotes. They compile the notebook's cells as Go and run them, and check
// that the library keeps to what the kernel's interpreter can load. With the tag plugin, which needs cgo,
// they also load the cells and the library as a Go plugin, which is how the kernel loads a library.
package notebook
