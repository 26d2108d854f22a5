#pragma once

#include <string>

#include <dlfcn.h>

#include "kdt/error.h"

namespace kdt {

/// A library that is loaded when it is first needed, and then stays. Failures throw Error.
class SharedLibrary {
 public:
  SharedLibrary(const char* file, const char* name)
      : name_(name), handle_(::dlopen(file, RTLD_LAZY)) {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): the C library keeps its message for each thread.
    if (!handle_) throw Error("this needs " + name_ + ", which cannot be loaded: " + ::dlerror());
  }

  template <class Function>
  Function* find(const char* function) const {
    void* found = ::dlsym(handle_, function);
    if (!found) throw Error("the installed " + name_ + " has no " + function);
    return reinterpret_cast<Function*>(found);
  }

 private:
  std::string name_;
  void* handle_;
};

}  // namespace kdt
