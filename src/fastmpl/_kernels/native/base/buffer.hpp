// Working memory that is reused from one matrix to the next, and is not cleared.
#pragma once

#include <cstdint>
#include <memory>

namespace fastmpl {

template <class T>
class Buffer {
  public:
    // Vector code may run this many entries past the end.
    static constexpr std::int64_t kOverrun = 64;

    // Room for `count` entries, from the start of a cache line. Growing loses the old ones.
    T* reserve(std::int64_t count) {
        if (count > capacity_) {
            cells_ = std::make_unique_for_overwrite<T[]>(count + kOverrun + 64 / sizeof(T));
            capacity_ = count;
            data_ = cells_.get() + -reinterpret_cast<std::uintptr_t>(cells_.get()) % 64 / sizeof(T);
        }
        return data_;
    }

    std::int64_t capacity() const { return capacity_; }
    T* data() const { return data_; }
    T& operator[](std::int64_t index) const { return data_[index]; }

  private:
    std::unique_ptr<T[]> cells_;
    T* data_ = nullptr;
    std::int64_t capacity_ = -1;
};

}  // namespace fastmpl
