#pragma once

#include <memory>
#include <string>
#include <vector>

#include "kdt/video.h"

namespace kdt::cli {

/// Keeps the secrets of any address among these words out of messages. Call it before any thread
/// starts.
void note_addresses(const std::vector<std::string>& words);

/// Writes "kdt: KIND: message" to standard error, without passwords or control characters.
void show_message(const char* kind, const std::string& message);

/// Writes to standard output, or else to standard error. Throws Error if that fails.
void show_result(const std::string& text, bool to_standard_output = true);

/// Replaces the progress line, if standard error is a terminal. An empty text removes it.
void show_status(const std::string& text);

/// Shows the frames read, the speed and the time left.
std::unique_ptr<VideoSource> show_progress(std::unique_ptr<VideoSource> source);

}  // namespace kdt::cli
