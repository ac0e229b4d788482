/* Marks what the shared library exports. All else in it is hidden. */
#ifndef OHMSTRATA_EXPORT_H
#define OHMSTRATA_EXPORT_H

#if !defined(OHMSTRATA_EXPORTING)
#define OHMSTRATA_API
#elif defined(_WIN32)
#define OHMSTRATA_API __declspec(dllexport)
#else
#define OHMSTRATA_API __attribute__((visibility("default")))
#endif

#endif
