/* A stand-in for bcryptprimitives.dll, from which Rust takes its random numbers. Windows 10 has that library, but
   Wine 8 lacks it, so test_wine.py compiles this one. */
#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
    return RtlGenRandom(bytes, (ULONG)count);
}
