#include "seeding.hpp"

#include <algorithm>
#include <stdexcept>
#include <cstdio>

#include "echelon.hpp"

namespace kernel {
namespace {

int knob(const char *name, int otherwise) { return getenv(name) ? atoi(getenv(name)) : otherwise; }

Key pattern_of(const System &system, Sector sector, Key key) {
    Key pattern = 0;
    for (int i = 0; i < system.indices; ++i)
        if (positive(sector, i)) pattern += step(sector, i) * offset(key, i);
    return pattern;
}

// The highest rank for each pattern of dots.
using Reach = std::map<Key, int>;

void raise(Reach &reach, Key pattern, int rank) {
    int &top = reach.try_emplace(pattern, rank).first->second;
    top = std::max(top, rank);
}

}  // namespace

std::vector<Key> find_masters(const System &system, Sector sector) {
    Echelon echelon(system, sector);
    for (int top = 2; top < max_offset; ++top) {
        echelon.extend(0, top);
        for (int i = 0; i < system.indices; ++i)
            if (positive(sector, i)) echelon.extend(step(sector, i), top - 1);
        echelon.complete();
        std::vector<Key> masters;
        for (int layer = 0; layer < top; ++layer)
            for (Key key : echelon.monomials(layer))
                if (!echelon.reducible(key)) masters.push_back(key);
        if (masters.empty() || rank(masters.back()) < top - 1) return masters;
    }
    throw std::runtime_error("a sector has no finite set of masters");
}

Selection select_equations(const System &system, Sector sector, const std::vector<Key> &masters,
                           const std::vector<std::pair<Key, i64>> &target) {
    static const int verbose = knob("K_V", 0), trade = knob("K_TRADE", 0), first = knob("K_FIRST", -1), mode = knob("K_MODE", 1);
    for (bool inherit : {true, false}) {
        Echelon echelon(system, sector);
        echelon.inherit_redundancy = inherit && !knob("K_NOSKIP", 0);
        echelon.set_target(target);
        auto left = [&] {
            Reach reach;
            for (Key key : echelon.remainder())
                if (!std::binary_search(masters.begin(), masters.end(), key))
                    raise(reach, pattern_of(system, sector, key), rank(key));
            return reach;
        };
        Reach open = left();
        const Reach start = open;
        for (int effort = 0; effort < 10 && !open.empty();) {
            Reach seeds;
            const int more_rank = (effort + (mode ? 0 : 1)) / 2, more_dots = (effort + (mode ? 1 : 0)) / 2 - 1;
            for (auto [pattern, top] : open) {
                if (more_dots >= 0 || !pattern) raise(seeds, pattern, top + more_rank);
                else
                    for (int i = 0; i < system.indices; ++i)
                        if (offset(pattern, i)) raise(seeds, pattern - step(sector, i), std::max(0, top + more_rank + first));
            }
            for (int k = 0; k < more_dots; ++k)
                for (auto [pattern, top] : Reach(seeds))
                    for (int i = 0; i < system.indices; ++i)
                        if (positive(sector, i)) raise(seeds, pattern + step(sector, i), top - 1);
            for (auto at = seeds.rbegin(); at != seeds.rend(); ++at)
                for (int i = 0; i < system.indices; ++i)
                    if (offset(at->first, i)) raise(seeds, at->first - step(sector, i), at->second + trade);

            bool grown = false;
            for (int layer_dots = 0; layer_dots <= dots(seeds.rbegin()->first) && !open.empty(); ++layer_dots) {
                for (int layer = 0, more = 1; more && !open.empty(); ++layer) {
                    if (layer + layer_dots >= max_offset) throw std::runtime_error("an index is too large");
                    bool added = false;
                    more = false;
                    for (auto [pattern, top] : seeds)
                        if (dots(pattern) == layer_dots && layer <= top) more = true, added |= echelon.extend(pattern, layer);
                    if (added && knob("K_EACH", 1)) echelon.complete();
                    if (added) open = left(), grown = true;
                }
                if (!open.empty() && echelon.complete()) open = left(), grown = true;
            }
            if (verbose > 1) fprintf(stderr, "   effort %d open %zu tried %zu work %zu\n", effort, open.size(), echelon.tried, echelon.work);
            if (int(sector) == knob("K_S", -1)) {
                fprintf(stderr, "effort %d tried %zu work %zu masters %zu:", effort, echelon.tried, echelon.work, masters.size());
                auto rem = echelon.remainder();
                for (std::size_t k = 0; k < rem.size() && k < 6; ++k) { fprintf(stderr, " ["); for (int i = 0; i < system.indices; ++i) fprintf(stderr, "%d ", index(sector, rem[k], i)); fprintf(stderr, "]"); }
                fprintf(stderr, " (%zu)\n", rem.size());
            }
            effort = grown ? (knob("K_RESET", 0) ? 0 : effort) : effort + 1;
        }
        if (open.empty()) {
            Selection s{echelon.used_equations(), echelon.remainder()};
            if (verbose && !start.empty()) {
                int top = 0, sd = 0, sr = 0;
                for (auto [p, r] : start) top = std::max(top, r);
                for (auto e : s.equations) sd = std::max(sd, dots(e.seed)), sr = std::max(sr, rank(e.seed));
                fprintf(stderr, "sector %4u lines %d targets %zu dots %d rank %d pat %zu | masters %zu seeds d%d r%d tried %zu work %zu kept %zu %s\n", sector, __builtin_popcount(sector),
                        target.size(), dots(start.rbegin()->first), top, start.size(), masters.size(), sd, sr, echelon.tried, echelon.work, s.equations.size(), inherit ? "" : "FALLBACK");
            }
            return s;
        }
    }
    throw std::runtime_error("a vector does not reduce to the masters of its sector");
}

}  // namespace kernel
