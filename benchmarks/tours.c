/* A week's tours as plain loops, for comparison: each person's pieces, days and word. Only the hours are tracked. */
#include <math.h>
#include <string.h>

#define MOST 64
#define LEAST(a, b) ((a) < (b) ? (a) : (b))

typedef struct {
    int people, slots, layers, piece_layers, days, moves, templates, placements, stages;
    int slices, arcs_per_slice, states, sources, lanes, margin, change;
} Sizes;

/* One person's. */
typedef struct {
    const float *weights; /* [slot][layer] */
    const int *shortest, *reach;
    int count;
} Skills;

static float opened[MOST][MOST], closed[MOST][MOST];

/* The cheapest filling of each length up to `most`, from one start. */
static void fill(const Sizes *n, const Skills *own, int start, int most, float *best) {
    float paid[MOST] = {0};
    for (int k = 0; k < own->count; k++) opened[k][0] = 0;
    best[0] = 0;
    for (int t = 1; t <= most; t++) {
        float first = INFINITY, second = INFINITY;
        for (int k = 0; k < own->count; k++) {
            float least = INFINITY;
            paid[k] += own->weights[k * n->layers + start + t - 1];
            for (int s = t > own->reach[k] ? t - own->reach[k] : 0; s <= t - own->shortest[k]; s++)
                least = LEAST(opened[k][s], least);
            closed[t][k] = least += paid[k];
            second = LEAST(second, least > first ? least : first);
            first = LEAST(first, least);
        }
        for (int k = 0; k < own->count; k++)
            opened[k][t] = (closed[t][k] == first ? second : first) + n->change - paid[k];
        best[t] = first;
    }
}

static void spell(const Sizes *n, const Skills *own, int start, int length, int *word) {
    float best[MOST];
    fill(n, own, start, length, best);
    for (int t = length, last = -1; t > 0;) {
        int slot = last == 0, first = -1;
        for (int k = 0; k < own->count; k++)
            if (k != last && closed[t][k] < closed[t][slot]) slot = k;
        for (int s = t > own->reach[slot] ? t - own->reach[slot] : 0; s <= t - own->shortest[slot]; s++)
            if (first < 0 || opened[slot][s] < opened[slot][first]) first = s;
        while (t > first) word[start + --t] = slot;
        last = slot;
    }
}

/* The tensors are those of `sspjax/tours/tensors.py`, with the person first. `needed[person][layer]` is the longest
   piece that begins there, so that no other is filled. */
void price_tours(const Sizes *n, const float *weights, const int *shortest, const int *reach, const int *needed,
                 const int *pieces, const int *template, const int *start, const int *graph, const float *fee,
                 const int *shift, const float *opening_cost, const int *head, const int *move, const int *first,
                 const int *sources, const int *used, float *values, int *words) {
    const int row = n->margin + n->lanes, lanes = n->lanes, arcs = n->arcs_per_slice * n->slices;
    float table[n->layers][n->piece_layers + 1], cost[n->days][n->moves], slice[n->slices][lanes];
    float onward[n->days + 1][n->states + 2][row];
    int placed[n->days][n->moves];
    for (int i = 0; i < (n->days + 1) * (n->states + 2) * row; i++) (**onward)[i] = INFINITY;
    for (int lane = 0; lane < lanes; lane++) slice[n->slices - 1][lane] = INFINITY;
    onward[n->days][0][n->margin] = 0;

    for (int p = 0; p < n->people; p++) {
        Skills own = {weights + p * n->slots * n->layers, shortest + p * n->slots, reach + p * n->slots, 0};
        while (own.count < n->slots && own.reach[own.count]) own.count++;
        const int *own_pieces = pieces + p * n->templates * n->placements * n->stages * 2, base = p * n->days * n->moves;
        for (int layer = 0; layer < n->layers; layer++) fill(n, &own, layer, needed[p * n->layers + layer], table[layer]);

        for (int day = 0; day < n->days; day++)
            for (int m = 0; m < n->moves; m++) {
                int at = base + day * n->moves + m;
                float least = start[at] < 0 ? 0 : INFINITY;
                for (int place = 0; place < n->placements && start[at] >= 0; place++) {
                    const int *piece = own_pieces + (template[at] * n->placements + place) * n->stages * 2;
                    float total = 0;
                    for (int stage = 0; stage < n->stages; stage++)
                        total += table[start[at] + piece[2 * stage]][piece[2 * stage + 1]];
                    if (total < least) least = total, placed[day][m] = piece - own_pieces;
                }
                cost[day][m] = least + fee[at];
            }

        for (int day = n->days - 1; day >= 0; day--) {
            const int g = graph[p * n->days + day], *moved = shift + base + day * n->moves;
            for (int s = 0; s < used[2 * g]; s++) {
                float *restrict best = slice[s];
                for (int lane = 0; lane < lanes; lane++)
                    best[lane] = first[g * n->slices + s] == s ? INFINITY : slice[s - 1][lane];
                for (int arc = g * arcs + s; arc < (g + 1) * arcs; arc += n->slices) {
                    const float *next = onward[day + 1][head[arc]] + n->margin + moved[move[arc]], c = cost[day][move[arc]];
                    for (int lane = 0; lane < lanes; lane++) best[lane] = LEAST(best[lane], next[lane] + c);
                }
            }
            for (int state = 0; state < used[2 * g + 1]; state++) {
                float *restrict best = onward[day][state] + n->margin;
                for (int lane = 0; lane < lanes; lane++) best[lane] = INFINITY;
                for (int source = 0; source < n->sources; source++) {
                    const float *from = slice[sources[(g * n->sources + source) * n->states + state]];
                    for (int lane = 0; lane < lanes; lane++) best[lane] = LEAST(best[lane], from[lane]);
                }
            }
        }

        int state = 0, lane = 0, *word = words + p * n->layers;
        values[p] = INFINITY;
        for (int sum = 0; sum < lanes; sum++) {
            float total = onward[0][0][n->margin + sum] + opening_cost[p * lanes + sum];
            if (total < values[p]) values[p] = total, lane = sum;
        }
        memset(word, -1, n->layers * sizeof(int));
        for (int day = 0; day < n->days && values[p] < INFINITY; day++) {
            const int g = graph[p * n->days + day], *moved = shift + base + day * n->moves;
            float least = INFINITY;
            int taken = 0;
            for (int source = 0; source < n->sources; source++) {
                int last = sources[(g * n->sources + source) * n->states + state];
                for (int s = first[g * n->slices + last]; s <= last; s++)
                    for (int arc = g * arcs + s; arc < (g + 1) * arcs; arc += n->slices) {
                        float total = onward[day + 1][head[arc]][n->margin + lane + moved[move[arc]]] + cost[day][move[arc]];
                        if (total < least) least = total, taken = arc;
                    }
            }
            int m = move[taken], begin = start[base + day * n->moves + m];
            for (int stage = 0; stage < n->stages && begin >= 0; stage++) {
                const int *piece = own_pieces + placed[day][m] + 2 * stage;
                spell(n, &own, begin + piece[0], piece[1], word);
            }
            state = head[taken], lane += moved[m];
        }
    }
}
