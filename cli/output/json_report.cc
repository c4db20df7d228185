#include <algorithm>
#include <cmath>
#include <ostream>

#include "cli/output/report.h"
#include "cli/output/text.h"

namespace lshaped::cli {
namespace {

bool is_plain(char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; }

class JsonWriter {
 public:
  explicit JsonWriter(std::ostream& out) : out_(out) {}

  void document(const Report& report) {
    write(report);
    text_ += '\n';
    out_ << text_;
  }

 private:
  static constexpr std::size_t kChunk = 1 << 15;

  void write(const std::string& text) { text.empty() ? null() : string(text); }
  void write(double number) { std::isfinite(number) ? append_exact(text_, number) : null(); }
  void write(std::int64_t number) { text_ += std::to_string(number); }
  void write(bool truth) { text_ += truth ? "true" : "false"; }

  void write(const NamedValues& named) {
    if (!named.known()) return null();
    items("{}", named.names.size(), [&](std::size_t i) {
      key(named.names[i]);
      write(named.values[i]);
    });
  }

  void write(const NamedIntervals& named) {
    items("{}", named.names.size(), [&](std::size_t i) {
      key(named.names[i]);
      text_ += '[';
      write(named.intervals[i].lower);
      text_ += ", ";
      write(named.intervals[i].upper);
      text_ += ']';
    });
  }

  void write(const Rows& rows) {
    if (rows.values.empty()) return null();
    items("[]", rows.values.size() / rows.width, [&](std::size_t i) {
      for (int j = 0; j < rows.width; ++j) {
        text_ += j == 0 ? "[" : ", ";
        write(rows.values[i * rows.width + j]);
      }
      text_ += ']';
    });
  }

  void write(const Report& report) {
    items("{}", report.size(), [&](std::size_t i) {
      key(report[i].key);
      std::visit([this](const auto& value) { this->write(value); }, report[i].value);
    });
  }

  void write(const std::vector<Report>& list) {
    items("[]", list.size(), [&](std::size_t i) { write(list[i]); });
  }

  template <typename WriteItem>
  void items(std::string_view brackets, std::size_t count, const WriteItem& write_item) {
    text_ += brackets.front();
    new_line_ += "  ";
    for (std::size_t i = 0; i < count; ++i) {
      if (i > 0) text_ += ',';
      text_ += new_line_;
      write_item(i);
      if (text_.size() >= kChunk) {
        out_ << text_;
        text_.clear();
      }
    }
    new_line_.resize(new_line_.size() - 2);
    if (count > 0) text_ += new_line_;
    text_ += brackets.back();
  }

  void null() { text_ += "null"; }

  void key(std::string_view name) {
    string(name);
    text_ += ": ";
  }

  void string(std::string_view text) {
    text_ += '"';
    if (std::ranges::all_of(text, is_plain)) {
      text_ += text;
    } else {
      escape(text);
    }
    text_ += '"';
  }

  // JSON is read in terminals too, so DEL and the controls from U+0080 are also escaped.
  void escape(std::string_view text) {
    for (std::size_t i = 0; i < text.size(); ++i) {
      const bool high_control = text[i] == '\xC2' && i + 1 < text.size() &&
                                static_cast<unsigned char>(text[i + 1]) < 0xA0;
      if (high_control) ++i;
      const auto byte = static_cast<unsigned char>(text[i]);
      if (high_control || byte < ' ' || byte == 0x7F) {
        text_ += "\\u" + hexadecimal(byte, 4);
      } else {
        if (byte == '"' || byte == '\\') text_ += '\\';
        text_ += text[i];
      }
    }
  }

  std::ostream& out_;
  std::string text_;
  std::string new_line_ = "\n";
};

}  // namespace

void write_json(const Report& report, std::ostream& out) { JsonWriter(out).document(report); }

}  // namespace lshaped::cli
